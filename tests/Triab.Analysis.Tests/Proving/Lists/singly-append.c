// twin: null-dereference
#include "singly.h"

static struct node *append(struct node *first, struct node *second)
{
#ifndef FAULTY
    if (!first)
        return second;
#endif
    struct node *last = first;
    while (last->next)
        last = last->next;
    last->next = second;
    return first;
}

int main(void)
{
    struct node *first = any_list();
    destroy(append(first, any_list()));
    return 0;
}
