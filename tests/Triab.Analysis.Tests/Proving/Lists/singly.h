#include "common.h"

struct node {
    int value;
    struct node *next;
};

static struct node *new_node(struct node *next)
{
    struct node *node = malloc(sizeof *node);
    if (!node)
        abort();
    node->value = any();
    node->next = next;
    return node;
}

static struct node *any_list(void)
{
    struct node *list = NULL;
    while (any())
        list = new_node(list);
    return list;
}

static void destroy(struct node *list)
{
    while (list) {
        struct node *next = list->next;
        free(list);
        list = next;
    }
}
