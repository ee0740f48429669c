// twin: invalid-free
#include "common.h"

struct link {
    struct link *next;
};

struct item {
    long key;
    struct link link;
};

int main(void)
{
    struct link *list = NULL;
    while (any()) {
        struct item *item = malloc(sizeof *item);
        if (!item)
            break;
        item->key = any();
        item->link.next = list;
        list = &item->link;
    }
    long sum = 0;
    while (list) {
        struct link *next = list->next;
        sum += container_of(list, struct item, link)->key;
#ifndef FAULTY
        free(container_of(list, struct item, link));
#else
        free(list);
#endif
        list = next;
    }
    return sum == 0;
}
