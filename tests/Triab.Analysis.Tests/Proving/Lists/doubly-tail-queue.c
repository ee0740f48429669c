// twin: use-after-free
#include "common.h"

// The back link points at the previous node's next field, as in <sys/queue.h>.
struct job {
    int id;
    struct job *next;
    struct job **back;
};

struct queue {
    struct job *first;
    struct job **end;
};

static void take(struct queue *queue, struct job *job)
{
    if (job->next)
        job->next->back = job->back;
#ifndef FAULTY
    else
        queue->end = job->back;
#endif
    *job->back = job->next;
    free(job);
}

int main(void)
{
    struct queue queue;
    queue.first = NULL;
    queue.end = &queue.first;
    while (any()) {
        struct job *job = queue.first;
        while (job && any())
            job = job->next;
        if (job) {
            take(&queue, job);
        } else if ((job = malloc(sizeof *job))) {
            job->next = NULL;
            job->back = queue.end;
            *queue.end = job;
            queue.end = &job->next;
        }
    }
    while (queue.first)
        take(&queue, queue.first);
    return 0;
}
