// Faults that unrelated code must not hide, and merged paths that no exact path bears out.
#include <stdlib.h>
#include <string.h>

struct queue { int waiting; };
struct point { int x, y; };
void work(int amount);
int shared;

void beside_a_counter_bad(struct queue *queue, char *job) {
    if (queue->waiting == 0) return;
    queue->waiting--;
    free(job);
    free(job); // expect: double-free
}
int after_a_loop_bad(int count) {
    struct point point;
    point.x = 1;
    for (int index = 0; index < count; index++) work(index);
    return count > 5 ? point.y : 0; // expect: uninitialized-read
}
int early_return_bad(int first, int second) {
    int *pointer = NULL;
    if (first) pointer = &shared;
    if (!second) return 0;
    return *pointer; // expect: null-dereference
}
int with_else_bad(int first, int second) {
    int *pointer = NULL;
    if (first) pointer = &shared;
    if (!second) return 0;
    else return *pointer; // expect: null-dereference
}
void summed_bad(long *total, int wanted) {
    long first, second = 0;
    if (wanted) first = 1;
    *total = (first + second) / 1024; // expect: uninitialized-read
}
static void count_up(struct queue *queue) { queue->waiting++; }
struct queue *unset_heap_bad(void) {
    struct queue *queue = malloc(sizeof *queue);
    if (queue) count_up(queue); // expect: uninitialized-read
    return queue;
}

static void level0(char *text, int now) { if (now) free(text); }
#define LEVEL(outer, inner) static void outer(char *text, int now) { inner(text, now); }
LEVEL(level1, level0) LEVEL(level2, level1) LEVEL(level3, level2) LEVEL(level4, level3) LEVEL(level5, level4) LEVEL(level6, level5)
int deep_free_bad(char *text) {
    level6(text, 1);
    return *text; // expect: use-after-free
}
int deep_free_ok(char *text) {
    level6(text, 0);
    return *text;
}

static int load(int kind, char **text) {
    *text = NULL;
    if (kind == 3) return 0;
    *text = calloc(1, 8);
    return *text ? 0 : -1;
}
int success_without_result_bad(int kind) {
    char *text;
    if (load(kind, &text) != 0) return -1;
    int first = text[0]; // expect: null-dereference
    free(text);
    return first;
}

struct page { int number; };
int still_used(struct page *page);
void hold(struct page *page);
static void put(struct page *page) { if (!still_used(page)) free(page); }
int held_outside_ok(struct page *page) {
    hold(page);
    put(page);
    return page->number;
}
int not_held_bad(struct page *page) {
    put(page);
    return page->number; // expect: use-after-free
}

static int moving, *spare;
static unsigned cursor, total;
void begin_move(unsigned count) {
    spare = calloc(count, sizeof *spare);
    if (spare) total = count, cursor = 0, moving = 1;
}
void flag_cleared_with_free_ok(int batch) {
    for (int round = 0; round < batch && moving; round++) {
        work(spare[cursor]);
        if (++cursor == total) {
            moving = 0;
            free(spare);
        }
    }
}

// The length that goes with a rule is in a table, and rule 2 has some.
static const unsigned char lengths[] = {0, 0, 1, 3};
int table_and_case_ok(unsigned rule) {
    int value;
    if (lengths[rule & 3] != 0) value = 1;
    return (rule & 3) == 2 ? value : 0;
}

// One unchecked allocation is one finding, however many callers use it.
struct label { char *name; };
static void name_label(struct label *label) { label->name = calloc(8, 1); }
char first_user_bad(struct label *label) {
    name_label(label);
    return label->name[0]; // expect: null-dereference
}
char second_user(struct label *label) {
    name_label(label);
    return label->name[1];
}

void log_name(const char *name);
static void announce(const char *name) { log_name(name); }
void announced_late_bad(char *name) {
    free(name);
    announce(name); // expect: use-after-free
}
void announced_nothing_ok(void) { announce(NULL); }

static int x_of(struct point *point) { return point->x; }
int tested_then_passed_bad(struct point *point) {
    if (point) work(1);
    return x_of(point); // expect: null-dereference
}

struct request { long serial; struct queue pending; };
static struct queue *queue_init(struct queue *queue) {
    if (!queue) queue = calloc(1, sizeof *queue);
    if (!queue) abort();
    queue->waiting = 0;
    return queue;
}
void member_is_never_null_ok(struct request *request) { queue_init(&request->pending); }
void null_makes_a_queue_bad(void) {
    queue_init(NULL);
} // expect: memory-leak

char after_terminator_ok(const char *pair) {
    const char *end = strchr(pair, '\0');
    if (end) work(1);
    return end[1];
}
char after_colon_bad(const char *pair) {
    const char *colon = strchr(pair, ':');
    if (colon) work(1);
    return colon[1]; // expect: null-dereference
}

struct codec { int *table; };
struct stream { struct codec *codec; void (*set_up)(struct stream *); };
void set_up_through_parent_ok(struct stream *stream) {
    struct codec *codec = stream->codec;
    if (!codec->table) stream->set_up(stream);
    codec->table[0] = 1;
}
void set_up_another_bad(struct stream *stream, struct stream *other) {
    struct codec *codec = stream->codec;
    if (!codec->table) other->set_up(other);
    codec->table[0] = 1; // expect: null-dereference
}
