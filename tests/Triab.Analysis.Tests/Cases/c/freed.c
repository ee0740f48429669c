#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; char *name; };
struct vector { int *items; size_t count, capacity; };

static void drop(struct node *node) { free(node); }

struct node *read_bad(struct node *node) {
    drop(node);
    return node->next; // expect: use-after-free (certain)
}
struct node *read_ok(struct node *node) {
    struct node *next = node->next;
    drop(node);
    return next;
}

void walk_bad(struct node *node) {
    for (; node; node = node->next) // expect: use-after-free
        free(node);
}
void walk_ok(struct node *node) {
    while (node) {
        struct node *next = node->next;
        free(node);
        node = next;
    }
}

void order_bad(struct node *node) {
    free(node);
    free(node->name); // expect: use-after-free (certain)
}
void order_ok(struct node *node) {
    free(node->name);
    free(node);
}

void printed_bad(char *name) {
    free(name);
    printf("%d %s\n", 1, name); // expect: use-after-free
}
void printed_ok(char *name) {
    printf("%d %s\n", 1, name);
    free(name);
}

static int grow(struct vector *vector) {
    int *items = realloc(vector->items, 2 * vector->capacity * sizeof *items + 16);
    if (!items) return -1;
    vector->items = items;
    vector->capacity *= 2;
    return 0;
}

int stale_element_bad(struct vector *vector) {
    int *first = vector->items;
    if (grow(vector) < 0) return -1;
    return *first; // expect: use-after-free
}
int stale_element_ok(struct vector *vector) {
    if (grow(vector) < 0) return -1;
    return *vector->items;
}

void twice_bad(char *text) {
    free(text);
    free(text); // expect: double-free (certain)
}
void twice_ok(char *text) {
    free(text);
    text = NULL;
    free(text);
}

static void clear(struct node *node) { free(node->name); }
static void reset(struct node *node) { free(node->name); node->name = NULL; }

void field_twice_bad(struct node *node) {
    clear(node);
    clear(node); // expect: double-free
}
void field_twice_ok(struct node *node) {
    reset(node);
    reset(node);
}

// Takes the name whether or not it succeeds.
static struct node *wrap(char *name) {
    struct node *node = calloc(1, sizeof *node);
    if (!node) {
        free(name);
        return NULL;
    }
    node->name = name;
    return node;
}

struct node *taken_on_failure_bad(char *name) {
    struct node *node = wrap(name);
    if (!node) free(name); // expect: double-free
    return node;
}
struct node *taken_on_failure_ok(char *name) {
    return wrap(name);
}

static void drop_both(char *first, char *second) {
    free(first);
    free(second); // expect: double-free
}
void aliases_bad(char *text) { drop_both(text, text); }
void aliases_ok(char *text) { drop_both(text, NULL); }

void stack_bad(void) {
    char buffer[8] = "";
    char *text = buffer;
    free(text); // expect: invalid-free (certain)
}
void small_buffer_ok(size_t size) {
    char buffer[8];
    char *text = size <= sizeof buffer ? buffer : malloc(size);
    if (text != buffer) free(text);
}

void interior_bad(void) {
    char *text = calloc(8, 1);
    if (!text) return;
    free(text + 1); // expect: invalid-free
}
void interior_ok(void) {
    char *text = calloc(8, 1);
    if (!text) return;
    text++;
    free(text - 1);
}

void literal_bad(int copy) {
    char *text = copy ? strdup("x") : "x";
    free(text); // expect: invalid-free (conditional)
}
void literal_ok(int copy) {
    char *text = copy ? strdup("x") : "x";
    if (copy) free(text);
}

void family_bad(const char *path) {
    FILE *file = fopen(path, "r");
    free(file); // expect: invalid-free
}
void family_ok(const char *path) {
    FILE *file = fopen(path, "r");
    if (file) fclose(file);
}

struct shared { int references; int value; };

static void release(struct shared *shared) {
    if (--shared->references == 0) free(shared);
}

// Somebody else may well hold a reference.
int unknown_count_ok(struct shared *shared) {
    release(shared);
    return shared->value;
}
int last_reference_bad(void) {
    struct shared *shared = calloc(1, sizeof *shared);
    if (!shared) return 0;
    shared->references = 1;
    release(shared);
    return shared->value; // expect: use-after-free
}
int last_reference_ok(void) {
    struct shared *shared = calloc(1, sizeof *shared);
    if (!shared) return 0;
    shared->references = 2;
    release(shared);
    int value = shared->value;
    release(shared);
    return value;
}

static void *resize(void *block, size_t size) {
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}

// Nobody in sight passes a size of zero.
void *resize_or_free_ok(void *block, size_t size) {
    void *resized = resize(block, size);
    if (!resized) free(block);
    return resized;
}
void resize_to_nothing_bad(void *block) {
    if (!resize(block, 0)) free(block); // expect: double-free
}

int replace_name_bad(struct node *node, size_t size) {
    free(node->name);
    char *name = calloc(size, 1);
    if (!name)
        return -1; // expect: double-free
    node->name = name;
    return 0;
}
int replace_name_ok(struct node *node, size_t size) {
    free(node->name);
    node->name = calloc(size, 1);
    return node->name ? 0 : -1;
}

struct pool { struct node *spare; char *start, *end; };

static struct node *pool_take(struct pool *pool) {
    struct node *node = pool->spare;
    if (!node) return malloc(sizeof *node);
    pool->spare = node->next;
    return node;
}
static void pool_give(struct pool *pool, struct node *node) {
    if ((char *)node >= pool->start && (char *)node < pool->end) {
        node->next = pool->spare;
        pool->spare = node;
    } else {
        free(node);
    }
}

void pooled_bad(struct pool *pool, struct node *node) {
    pool_give(pool, node);
    pool_give(pool, node); // expect: double-free
}
void pooled_ok(struct pool *pool) {
    struct node *node = pool_take(pool);
    if (node) pool_give(pool, node);
}

struct sink { int is_broken; char *held; };

// Frees its argument only in a state that the caller may know it is not in.
static void hand_over(struct sink *sink, char *text) {
    if (sink->is_broken) free(text);
    else sink->held = text;
}
char special_state_ok(struct sink *sink, char *text) {
    hand_over(sink, text);
    return *text;
}
char special_state_bad(struct sink *sink, char *text) {
    sink->is_broken = 1;
    hand_over(sink, text);
    return *text; // expect: use-after-free
}

static void free_before(long *middle, size_t count) { free(middle - count); }

long variable_header_bad(long *middle, size_t count) {
    free_before(middle, count);
    return *middle; // expect: use-after-free
}
void variable_header_ok(size_t count) {
    long *start = calloc(count + 1, sizeof *start);
    if (start) free_before(start + count, count);
}
