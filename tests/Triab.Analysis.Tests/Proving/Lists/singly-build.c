// twin: memory-leak
#include "singly.h"

int main(void)
{
    struct node *list = NULL;
    while (any()) {
        struct node *node = malloc(sizeof *node);
        if (!node) {
#ifndef FAULTY
            destroy(list);
#endif
            return 1;
        }
        node->next = list;
        list = node;
    }
    destroy(list);
    return 0;
}
