// twin: memory-leak
#include "doubly.h"

int main(void)
{
    struct node *list = any_list();
    struct node *node = list;
    while (node) {
        struct node *next = node->next;
        node->next = node->prev;
#ifndef FAULTY
        node->prev = next;
#else
        node->prev = NULL;
#endif
        list = node;
        node = next;
    }
    destroy(list);
    return 0;
}
