// twin: null-dereference
#include "singly.h"

int main(void)
{
    struct node *list = any_list();
    struct node *node = list;
    while (node && node->next) {
        struct node *next = node->next;
        if (node->value == next->value) {
            node->next = next->next;
            free(next);
#ifdef FAULTY
            node = node->next->next;
#endif
        } else {
            node = next;
        }
    }
    destroy(list);
    return 0;
}
