// twin: use-after-free
#include "singly.h"

int main(void)
{
    struct node *list = any_list();
    struct node *sorted = NULL;
    while (list) {
        struct node **largest = &list;
        for (struct node **link = &list; *link; link = &(*link)->next) {
            if ((*link)->value > (*largest)->value)
                largest = link;
        }
        struct node *node = *largest;
        *largest = node->next;
#ifndef FAULTY
        node->next = sorted;
#else
        node->next = sorted ? sorted : node->next;
#endif
        sorted = node;
    }
    destroy(sorted);
    return 0;
}
