// twin: memory-leak
#include "singly.h"

// The twin goes wrong only on a list of more than 20 nodes.
int main(void)
{
    struct node *list = any_list();
    int freed = 0;
    while (list) {
        struct node *next = list->next;
        free(list);
        list = next;
        freed++;
#ifdef FAULTY
        if (freed == 20)
            break;
#endif
    }
    return freed > 0;
}
