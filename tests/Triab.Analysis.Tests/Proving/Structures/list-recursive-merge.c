#include "common.h"

struct node { int value; struct node *next; };

static struct node *build(void)
{
    if (!any())
        return NULL;
    struct node *node = checked(malloc(sizeof *node));
    node->value = any();
    node->next = build();
    return node;
}

static struct node *merge(struct node *first, struct node *second)
{
    if (!first || !second)
        return OR_FAULTY(first ? first : second, first);
    if (first->value > second->value)
        return second->next = merge(first, second->next), second;
    first->next = merge(first->next, second);
    return first;
}

static void destroy(struct node *node)
{
    if (node)
        destroy(node->next);
    free(node);
}

int main(void)
{
    destroy(merge(build(), build()));
    return 0;
}
