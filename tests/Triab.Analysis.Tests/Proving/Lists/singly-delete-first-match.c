// twin: use-after-free
#include "singly.h"

static struct node *delete(struct node *list, int value)
{
    struct node *prev = NULL;
    for (struct node *node = list; node; prev = node, node = node->next) {
        if (node->value == value) {
            if (prev)
                prev->next = node->next;
#ifndef FAULTY
            else
                list = node->next;
#endif
            free(node);
            break;
        }
    }
    return list;
}

int main(void)
{
    struct node *list = any_list();
    destroy(delete(list, any()));
    return 0;
}
