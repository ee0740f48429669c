// twin: memory-leak
#include "singly.h"

int main(void)
{
    struct node *list = any_list();
    struct node *done = NULL;
#ifndef FAULTY
    while (list) {
#else
    while (list && list->next) {
#endif
        struct node *next = list->next;
        list->next = done;
        done = list;
        list = next;
    }
    destroy(done);
    return 0;
}
