// twin: memory-leak
#include "singly.h"

static struct node *merge(struct node *left, struct node *right)
{
    struct node head;
    struct node *tail = &head;
    while (left && right) {
        if (left->value <= right->value) {
            tail->next = left;
            left = left->next;
        } else {
            tail->next = right;
            right = right->next;
        }
        tail = tail->next;
    }
#ifndef FAULTY
    tail->next = left ? left : right;
#else
    tail->next = left;
#endif
    return head.next;
}

int main(void)
{
    struct node *left = any_list();
    destroy(merge(left, any_list()));
    return 0;
}
