// twin: memory-leak
#include "common.h"

struct entry {
    struct entry *next;
    char *name;
};

int main(void)
{
    struct entry *list = NULL;
    while (any()) {
        struct entry *entry = malloc(sizeof *entry);
        if (!entry)
            break;
        entry->name = malloc(16);
        if (entry->name)
            entry->name[0] = 0;
        entry->next = list;
        list = entry;
    }
    while (list) {
        struct entry *next = list->next;
#ifndef FAULTY
        free(list->name);
#else
        if (next)
            free(list->name);
#endif
        free(list);
        list = next;
    }
    return 0;
}
