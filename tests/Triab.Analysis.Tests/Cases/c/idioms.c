// Correct code that other analyzers warn about, each beside a real fault.
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/queue.h>

extern void note(int value);

static void free_text(char **text) { free(*text); }

int cleanup_ok(int flag) {
    __attribute__((cleanup(free_text))) char *text = malloc(8);
    if (!text || flag) return 1;
    return 0;
}
char cleanup_bad(int flag) {
    char *outer;
    {
        __attribute__((cleanup(free_text))) char *text = calloc(8, 1);
        if (!text || flag) return 1;
        outer = text;
    }
    return *outer; // expect: use-after-free
}

struct job { int id; TAILQ_ENTRY(job) link; LIST_ENTRY(job) peers; };
TAILQ_HEAD(jobs, job);
LIST_HEAD(peers, job);

int enqueue_ok(struct jobs *jobs) {
    struct job *job = calloc(1, sizeof *job);
    if (!job) return -1;
    TAILQ_INSERT_TAIL(jobs, job, link);
    return 0;
}
void drain_ok(struct jobs *jobs) {
    struct job *job;
    while ((job = TAILQ_FIRST(jobs)) != NULL) {
        TAILQ_REMOVE(jobs, job, link);
        free(job);
    }
}
void drain_list_ok(struct peers *peers) {
    while (!LIST_EMPTY(peers)) {
        struct job *job = LIST_FIRST(peers);
        LIST_REMOVE(job, peers);
        free(job);
    }
}
void drain_bad(struct jobs *jobs) {
    struct job *job;
    TAILQ_FOREACH(job, jobs, link) { // expect: use-after-free
        TAILQ_REMOVE(jobs, job, link);
        free(job);
    }
}
void local_queue_ok(void) {
    struct jobs jobs;
    TAILQ_INIT(&jobs);
    enqueue_ok(&jobs);
    enqueue_ok(&jobs);
    drain_ok(&jobs);
}

struct link { struct link *next; };
struct entry { long key; struct link link; };
#define ENTRY_OF(pointer) ((struct entry *)((char *)(pointer) - offsetof(struct entry, link)))

static struct link *entry_new(void) {
    struct entry *entry = calloc(1, sizeof *entry);
    return entry ? &entry->link : NULL;
}
void container_ok(void) {
    struct link *link = entry_new();
    if (link) free(ENTRY_OF(link));
}
void container_bad(void) {
    struct link *link = entry_new();
    if (link) free(link); // expect: invalid-free
}

void one_condition_ok(int verbose, int level) {
    char *text = NULL;
    if (verbose && level > 2) text = malloc(8);
    note(level);
    if (verbose && level > 2) free(text);
}
void one_condition_bad(int verbose, int level) {
    char *text = NULL;
    if (verbose && level > 2) text = malloc(8);
    note(level);
    if (verbose && level > 3) free(text);
} // expect: memory-leak

struct options { unsigned flags; };
extern void apply(struct options *options);

int flag_across_call_ok(struct options *options) {
    int local = 1, *value = NULL;
    if (options->flags & 4) value = &local;
    apply(options);
    return options->flags & 4 ? *value : 0;
}

void tagged_ok(uintptr_t *slot) {
    *slot = (uintptr_t)malloc(8) | 1;
}

#define FIVE(n) if (bits & (1 << n)) note(n); if (bits & (2 << n)) total++; if (bits & (4 << n)) total += 3; \
    if (bits & (8 << n)) note(total); if (bits & (16 << n)) total *= 2;

int many_tests_bad(int bits, char *text) {
    int total = 0;
    if (bits == 0x5a5a5) free(text);
    FIVE(0) FIVE(5) FIVE(10) FIVE(15)
    return total + *text; // expect: use-after-free
}
int many_tests_ok(int bits, char *text) {
    int total = 0;
    if (bits == 0x5a5a5) free(text);
    FIVE(0) FIVE(5) FIVE(10) FIVE(15)
    return bits == 0x5a5a5 ? total : total + *text;
}

#define TRACE(options) do { if ((options) && (options)->flags) note(1); } while (0)

// A macro tests its argument for all its users, not because this one can be null.
unsigned traced_ok(struct options *options) {
    TRACE(options);
    return options->flags;
}

extern void reset_peers(struct peers *peers);

void drain_after_unknown_ok(struct peers *peers) {
    reset_peers(peers);
    while (!LIST_EMPTY(peers)) {
        struct job *job = LIST_FIRST(peers);
        LIST_REMOVE(job, peers);
        free(job);
    }
}
