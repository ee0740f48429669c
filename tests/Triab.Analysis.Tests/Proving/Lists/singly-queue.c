// twin: use-after-free
#include "singly.h"

struct queue {
    struct node *head;
    struct node *tail;
};

static void enqueue(struct queue *queue)
{
    struct node *node = new_node(NULL);
    if (queue->tail)
        queue->tail->next = node;
    else
        queue->head = node;
    queue->tail = node;
}

static void dequeue(struct queue *queue)
{
    struct node *node = queue->head;
    queue->head = node->next;
#ifndef FAULTY
    if (!queue->head)
        queue->tail = NULL;
#endif
    free(node);
}

int main(void)
{
    struct queue *queue = malloc(sizeof *queue);
    if (!queue)
        return 1;
    queue->head = queue->tail = NULL;
    while (any()) {
        if (any())
            enqueue(queue);
        else if (queue->head)
            dequeue(queue);
    }
    while (queue->head)
        dequeue(queue);
    free(queue);
    return 0;
}
