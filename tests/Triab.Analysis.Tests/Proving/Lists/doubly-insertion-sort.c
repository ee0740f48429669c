// twin: null-dereference
#include "doubly.h"

// Moves each node back to its place.
int main(void)
{
    struct node *list = any_list();
    struct node *node = list ? list->next : NULL;
    while (node) {
        struct node *next = node->next;
        struct node *place = node->prev;
        place->next = next;
        if (next)
            next->prev = place;
#ifndef FAULTY
        while (place && place->value > node->value)
#else
        while (place->value > node->value)
#endif
            place = place->prev;
        node->prev = place;
        node->next = place ? place->next : list;
        if (node->next)
            node->next->prev = node;
        if (place)
            place->next = node;
        else
            list = node;
        node = next;
    }
    destroy(list);
    return 0;
}
