// twin: use-after-free
#include "doubly.h"

int main(void)
{
    struct node *list = any_list();
    struct node *node = list;
    while (node) {
        struct node *next = node->next;
        if (node->value % 2) {
            if (node->prev)
                node->prev->next = next;
            else
                list = next;
#ifndef FAULTY
            if (next)
                next->prev = node->prev;
#endif
            free(node);
        }
        node = next;
    }
    destroy(list);
    return 0;
}
