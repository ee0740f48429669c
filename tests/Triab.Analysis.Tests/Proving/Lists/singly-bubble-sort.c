// twin: memory-leak
#include "singly.h"

int main(void)
{
    struct node *list = any_list();
    int swapped = 1;
    while (swapped) {
        swapped = 0;
        struct node *prev = NULL;
        struct node *node = list;
        while (node && node->next) {
            struct node *next = node->next;
            if (node->value > next->value) {
                node->next = next->next;
                next->next = node;
                if (prev)
                    prev->next = next;
#ifndef FAULTY
                else
                    list = next;
#endif
                prev = next;
                swapped = 1;
            } else {
                prev = node;
                node = next;
            }
        }
    }
    destroy(list);
    return 0;
}
