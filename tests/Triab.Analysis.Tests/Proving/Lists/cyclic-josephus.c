// twin: use-after-free
#include "singly.h"

int main(void)
{
    struct node *last = new_node(NULL);
    last->next = last;
    while (any())
        last = last->next = new_node(last->next);
#ifndef FAULTY
    while (last->next != last) {
#else
    while (last->next) {
#endif
        while (any())
            last = last->next;
        struct node *out = last->next;
        last->next = out->next;
        free(out);
    }
    free(last);
    return 0;
}
