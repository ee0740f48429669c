/* A queue of jobs, with two faults for `triab check examples/c` to find. */
#include "list.h"

#include <stddef.h>

/* Removes the first job and returns the rest. */
struct node *queue_skip(struct node *node)
{
    list_drop(node);
    return node->next;
}

/* Adds a job. A negative one is refused, too late. */
int queue_add(struct node **queue, int job)
{
    struct node *head = list_push(*queue, job);
    if (head == NULL)
        return -1;
    if (job < 0)
        return -1;
    *queue = head;
    return 0;
}

/* Frees every job. This one is correct. */
void queue_clear(struct node **queue)
{
    while (*queue != NULL) {
        struct node *next = (*queue)->next;
        list_drop(*queue);
        *queue = next;
    }
}
