// twin: use-after-free
#include "singly.h"

int main(void)
{
    struct node *ring = new_node(NULL);
    ring->next = ring;
    while (any()) {
        ring->next = new_node(ring->next);
        if (any())
            ring = ring->next;
    }
    struct node *node = ring->next;
#ifndef FAULTY
    while (node != ring) {
#else
    while (node) {
#endif
        struct node *next = node->next;
        free(node);
        node = next;
    }
    free(ring);
    return 0;
}
