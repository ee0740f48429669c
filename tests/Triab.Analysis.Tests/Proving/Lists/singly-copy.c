// twin: memory-leak
#include "singly.h"

static struct node *copy(const struct node *list)
{
    struct node *first = NULL, *last = NULL;
    for (; list; list = list->next) {
        struct node *node = malloc(sizeof *node);
        if (!node) {
#ifndef FAULTY
            destroy(first);
#else
            destroy(last);
#endif
            return NULL;
        }
        node->value = list->value;
        node->next = NULL;
        if (last)
            last->next = node;
        else
            first = node;
        last = node;
    }
    return first;
}

int main(void)
{
    struct node *list = any_list();
    struct node *twin = copy(list);
    destroy(list);
    destroy(twin);
    return 0;
}
