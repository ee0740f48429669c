// twin: uninitialized-read
#include "singly.h"

int main(void)
{
    struct node *list;
    struct node **end = &list;
    while (any()) {
        struct node *node = malloc(sizeof *node);
        if (!node)
            break;
        *end = node;
        end = &node->next;
    }
#ifndef FAULTY
    *end = NULL;
#endif
    destroy(list);
    return 0;
}
