// twin: use-after-free
#include "singly.h"

int main(void)
{
    struct node *list = any_list();
    struct node **link = &list;
    while (*link) {
        struct node *node = *link;
        if (node->value < 0) {
#ifndef FAULTY
            *link = node->next;
#endif
            free(node);
#ifdef FAULTY
            *link = node->next;
#endif
        } else {
            link = &node->next;
        }
    }
    destroy(list);
    return 0;
}
