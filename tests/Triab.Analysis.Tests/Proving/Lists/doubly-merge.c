// twin: memory-leak
#include "doubly.h"

int main(void)
{
    struct node *left = any_list();
    struct node *right = any_list();
    struct node *head = NULL, *tail = NULL;
    while (left || right) {
        struct node *node;
        if (!right || (left && left->value <= right->value)) {
            node = left;
            left = left->next;
        } else {
            node = right;
            right = right->next;
        }
        if (node->next)
            node->next->prev = NULL;
        node->next = NULL;
#ifndef FAULTY
        node->prev = tail;
#endif
        if (tail)
            tail->next = node;
        else
            head = node;
        tail = node;
    }
    destroy(head);
    return 0;
}
