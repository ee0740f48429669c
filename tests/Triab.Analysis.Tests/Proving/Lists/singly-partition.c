// twin: use-after-free
#include "singly.h"

int main(void)
{
    struct node *list = any_list();
    struct node *low = NULL, *high = NULL;
    struct node **low_end = &low, **high_end = &high;
    int pivot = any();
    for (; list; list = list->next) {
        if (list->value < pivot) {
            *low_end = list;
            low_end = &list->next;
        } else {
            *high_end = list;
            high_end = &list->next;
        }
    }
    *low_end = NULL;
#ifndef FAULTY
    *high_end = NULL;
#endif
    destroy(low);
    destroy(high);
    return 0;
}
