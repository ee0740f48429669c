// twin: null-dereference
#include "singly.h"

static void move(struct node **from, struct node **to)
{
    struct node *node = *from;
    *from = node->next;
    node->next = *to;
    *to = node;
}

int main(void)
{
    struct node *in = NULL, *out = NULL;
    while (any()) {
        if (any()) {
            in = new_node(in);
            continue;
        }
        if (!out) {
            while (in)
                move(&in, &out);
        }
#ifndef FAULTY
        if (!out)
            continue;
#endif
        struct node *first = out;
        out = first->next;
        free(first);
    }
    destroy(in);
    destroy(out);
    return 0;
}
