// Each witness must reproduce its finding, and run clean once FIXED is defined.
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#ifdef FIXED
#define FAULTY 0
#else
#define FAULTY 1
#endif

struct job { int id; char *name; TAILQ_ENTRY(job) link; };
TAILQ_HEAD(jobs, job);
struct arena { char *end; int pooled; };
enum side { LEFT, RIGHT };

// The fixed loop relies on the back link.
void drain(struct jobs *jobs) {
    struct job *job = TAILQ_FIRST(jobs);
    while (job) {
        TAILQ_REMOVE(jobs, job, link);
        free(job);
        job = FAULTY ? TAILQ_NEXT(job, link) : TAILQ_FIRST(jobs);
    }
}

int second_call(struct job *job, size_t size) {
    free(job->name);
    if (!FAULTY) job->name = NULL;
    char *name = calloc(size, 1);
    if (!name) return -1;
    job->name = name;
    return 0;
}

int tested_too_late(struct job *job) {
    int id = 0;
#ifndef FIXED
    id = job->id;
#endif
    if (!job)
        return -1;
    return id + job->id;
}

int gives_up(void) {
    int *cell = calloc(1, sizeof *cell);
    if (!FAULTY && !cell) abort();
    int value = *cell;
    free(cell);
    return value;
}

struct source { struct { void (*close)(struct source *); } methods; };

int cleans_up(struct source *source) {
    int *cell = calloc(1, sizeof *cell);
    if (!FAULTY && !cell) return source->methods.close(source), -1;
    int value = *cell;
    free(cell);
    return value;
}

int every_case(enum side side) {
    int step;
    switch (side) {
    case LEFT: step = -1; break;
    case RIGHT: if (!FAULTY) step = 1; break;
    }
    return step;
}

void long_loop(char *text) {
    for (int round = 0; round < 100000; round++) text[0] = (char)round;
    if (FAULTY) free(text);
    free(text);
}

static char empty[1];

void divided(char *text, unsigned count, unsigned parts) {
    if (FAULTY && count % parts == 0 && strlen(count ? empty : text) > 0) free(text);
    free(text);
}

static void *refuse(size_t bytes) { return NULL; }
void *(*allocate)(size_t) = refuse;
void start(void) { allocate = malloc; }

// The hook holds one function for the whole run, so the second call cannot be the one that refuses.
int hooked(void) {
    char *first = allocate(8);
    if (!first) return -1;
    char *second = allocate(8);
    if (!second && FAULTY) return -1;
    free(second);
    free(first);
    return 0;
}

void marked(const uintptr_t *mark, char *text) {
    if (FAULTY && *mark == (uintptr_t)text) free(text);
    free(text);
}

void computed_goto(int step, char *text) {
    static void *const steps[] = {&&last, &&first};
    goto *steps[step & 1];
first:
    if (FAULTY) free(text);
last:
    free(text);
}

long header(long *middle, size_t count) {
    if (FAULTY) free(middle - count);
    return *middle;
}

static void release(struct arena *arena, void *block) {
    if ((uintptr_t)block < (uintptr_t)arena->end) arena->pooled++;
    else free(block);
}

int outside_the_arena(struct arena *arena, struct job *job) {
    if (FAULTY) release(arena, job);
    return job->id;
}
