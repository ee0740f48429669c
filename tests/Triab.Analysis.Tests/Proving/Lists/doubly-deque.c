// twin: use-after-free
#include "doubly.h"

struct deque {
    struct node *head;
    struct node *tail;
};

static void take(struct deque *deque, struct node *node)
{
    if (node->prev)
        node->prev->next = node->next;
    else
        deque->head = node->next;
    if (node->next)
        node->next->prev = node->prev;
#ifndef FAULTY
    else
#else
    else if (node->prev)
#endif
        deque->tail = node->prev;
    free(node);
}

int main(void)
{
    struct deque deque = {NULL, NULL};
    while (any()) {
        if (any()) {
            struct node *node = any() ? new_node(NULL, deque.head) : new_node(deque.tail, NULL);
            if (!node->prev)
                deque.head = node;
            if (!node->next)
                deque.tail = node;
        } else if (deque.head) {
            take(&deque, any() ? deque.head : deque.tail);
        }
    }
    destroy(deque.head);
    return 0;
}
