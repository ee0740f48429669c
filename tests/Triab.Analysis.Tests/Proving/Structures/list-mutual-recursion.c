#include "common.h"

struct node { struct node *next; };

static int is_odd(const struct node *list);

static int is_even(const struct node *list) { return !list || is_odd(list->next); }

static int is_odd(const struct node *list) { return OR_FAULTY(list &&, ) is_even(list->next); }

int main(void)
{
    struct node *list = NULL;
    while (any()) {
        struct node *node = checked(malloc(sizeof *node));
        node->next = list;
        list = node;
    }
    int parity = is_even(list);
    for (struct node *next; list; list = next) {
        next = list->next;
        free(list);
    }
    return parity;
}
