// twin: null-dereference
#include "doubly.h"

int main(void)
{
    struct node *first = any_list();
    struct node *second = any_list();
    if (!first) {
        destroy(second);
        return 0;
    }
    struct node *last = first;
    while (last->next)
        last = last->next;
    last->next = second;
#ifndef FAULTY
    if (second)
#endif
        second->prev = last;
    destroy(first);
    return 0;
}
