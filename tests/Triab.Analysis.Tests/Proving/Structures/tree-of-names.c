#include "text.h"

struct entry { char *name; struct entry *before, *after; };

static void add(struct entry **link, char *name)
{
    if (!*link) {
        *link = checked(calloc(1, sizeof **link));
        (*link)->name = name;
        return;
    }
    int order = strcmp(name, (*link)->name);
    if (order == 0)
        free(OR_FAULTY(name, (*link)->name));
    else
        add(order < 0 ? &(*link)->before : &(*link)->after, name);
}

static void clear(struct entry *entry)
{
    if (entry) {
        clear(entry->before);
        clear(entry->after);
        free(entry->name);
        free(entry);
    }
}

int main(void)
{
    struct entry *index = NULL;
    while (any())
        add(&index, any_text());
    clear(index);
    return 0;
}
