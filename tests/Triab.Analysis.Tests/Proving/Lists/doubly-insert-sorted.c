// twin: memory-leak
#include "doubly.h"

int main(void)
{
    struct node *list = NULL;
    while (any()) {
        int value = any();
        struct node *prev = NULL, *next = list;
        while (next && next->value < value) {
            prev = next;
            next = next->next;
        }
#ifndef FAULTY
        struct node *node = new_node(prev, next);
#else
        struct node *node = new_node(prev, NULL);
#endif
        node->value = value;
        if (!prev)
            list = node;
    }
    destroy(list);
    return 0;
}
