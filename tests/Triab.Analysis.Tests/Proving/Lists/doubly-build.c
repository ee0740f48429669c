// twin: memory-leak
#include "doubly.h"

int main(void)
{
    struct node *head = NULL, *tail = NULL;
    while (any()) {
        struct node *node = new_node(NULL, NULL);
        if (tail)
            tail->next = node;
        else
            head = node;
#ifndef FAULTY
        node->prev = tail;
#endif
        tail = node;
    }
    destroy(head);
    return 0;
}
