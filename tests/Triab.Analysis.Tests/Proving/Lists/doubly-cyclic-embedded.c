// twin: use-after-free
#include "common.h"

struct ring {
    struct ring *next;
    struct ring *prev;
};

struct task {
    int priority;
    struct ring ring;
};

static void add_before(struct ring *place, struct ring *added)
{
    added->next = place;
    added->prev = place->prev;
    place->prev->next = added;
    place->prev = added;
}

static void drop(struct ring *ring)
{
    ring->prev->next = ring->next;
#ifndef FAULTY
    ring->next->prev = ring->prev;
#endif
    free(container_of(ring, struct task, ring));
}

int main(void)
{
    struct ring tasks = {&tasks, &tasks};
    while (any()) {
        struct task *task = malloc(sizeof *task);
        if (!task)
            break;
        task->priority = any();
        add_before(any() ? &tasks : tasks.next, &task->ring);
    }
    for (struct ring *each = tasks.next, *next; each != &tasks; each = next) {
        next = each->next;
        if (container_of(each, struct task, ring)->priority < 0)
            drop(each);
    }
    while (tasks.prev != &tasks)
        drop(tasks.prev);
    return 0;
}
