#include "list.h"

#include <stdlib.h>

struct node *list_push(struct node *head, int value)
{
    struct node *node = malloc(sizeof *node);
    if (node == NULL)
        return NULL;
    node->next = head;
    node->value = value;
    return node;
}

void list_drop(struct node *node)
{
    free(node);
}
