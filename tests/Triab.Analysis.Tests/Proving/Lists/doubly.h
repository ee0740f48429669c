#include "common.h"

struct node {
    struct node *next;
    struct node *prev;
    int value;
};

static struct node *new_node(struct node *prev, struct node *next)
{
    struct node *node = malloc(sizeof *node);
    if (!node)
        abort();
    node->value = any();
    node->prev = prev;
    node->next = next;
    if (prev)
        prev->next = node;
    if (next)
        next->prev = node;
    return node;
}

static struct node *any_list(void)
{
    struct node *list = NULL;
    while (any())
        list = new_node(NULL, list);
    return list;
}

// Goes to the end and frees on the way back, so that both links must be right.
static void destroy(struct node *list)
{
    while (list && list->next)
        list = list->next;
    while (list) {
        struct node *prev = list->prev;
        free(list);
        list = prev;
    }
}
