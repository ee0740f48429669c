// twin: memory-leak
#include "singly.h"

static struct node *insert(struct node *sorted, struct node *node)
{
    if (!sorted || node->value <= sorted->value) {
        node->next = sorted;
        return node;
    }
    struct node *prev = sorted;
    while (prev->next && prev->next->value < node->value)
        prev = prev->next;
#ifndef FAULTY
    node->next = prev->next;
#else
    node->next = NULL;
#endif
    prev->next = node;
    return sorted;
}

int main(void)
{
    struct node *list = any_list();
    struct node *sorted = NULL;
    while (list) {
        struct node *next = list->next;
        sorted = insert(sorted, list);
        list = next;
    }
    destroy(sorted);
    return 0;
}
