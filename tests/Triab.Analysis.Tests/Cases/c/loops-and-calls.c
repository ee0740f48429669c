#include <stdlib.h>
#include <string.h>

struct node { struct node *next; };

void long_loop_bad(char *text) {
    for (int index = 0; index < 100000; index++) text[0] += index;
    free(text);
    free(text); // expect: double-free
}
void long_loop_ok(char *text) {
    for (int index = 0; index < 100000; index++) text[0] += index;
    free(text);
}

int filled_ok(int count) {
    int cells[1000];
    for (int index = 0; index < 1000; index++) cells[index] = index;
    return cells[999] > count;
}

void each_round_bad(int count) {
    char *text = NULL;
    for (int index = 0; index < count; index++) text = malloc(4);
    free(text);
} // expect: memory-leak
void each_round_ok(int count) {
    for (int index = 0; index < count; index++) free(malloc(4));
}

static void free_list(struct node *node) {
    while (node) {
        struct node *next = node->next;
        free(node);
        node = next;
    }
}
void built_list_ok(int count) {
    struct node *list = NULL;
    for (int index = 0; index < count; index++) {
        struct node *node = malloc(sizeof *node);
        if (!node) break;
        node->next = list;
        list = node;
    }
    free_list(list);
}
void built_list_bad(int count) {
    struct node *list = NULL;
    for (int index = 0; index < count; index++) {
        struct node *node = malloc(sizeof *node);
        if (!node)
            return; // expect: memory-leak
        node->next = list;
        list = node;
    }
    free_list(list);
}

void rows_ok(int count) {
    char **rows = calloc(count, sizeof *rows);
    if (!rows) return;
    for (int index = 0; index < count; index++) rows[index] = malloc(4);
    for (int index = 0; index < count; index++) free(rows[index]);
    free(rows);
}

void recursion_ok(struct node *node) {
    if (!node) return;
    recursion_ok(node->next);
    free(node);
}
void recursion_bad(struct node *node) {
    if (!node) return;
    free(node);
    recursion_bad(node->next); // expect: use-after-free
}

static void visit(char *text, void (*action)(void *)) { action(text); }
static void ignore(void *text) { (void)text; }

char known_callback_bad(char *text) {
    visit(text, free);
    return *text; // expect: use-after-free
}
char known_callback_ok(char *text) {
    visit(text, ignore);
    return *text;
}

static const struct { void (*release)(void *); void (*inspect)(void *); } methods = {free, ignore};

void table_bad(char *text) {
    methods.release(text);
    free(text); // expect: double-free
}
void table_ok(char *text) {
    methods.inspect(text);
    free(text);
}

// A replaceable allocator plays the role of its only known target.
void *(*allocate_hook)(size_t) = malloc;
void (*release_hook)(void *) = free;

int hook_bad(int flag) {
    char *text = allocate_hook(8);
    if (flag)
        return 1; // expect: memory-leak (conditional)
    release_hook(text);
    return 0;
}
int hook_ok(int flag) {
    release_hook(allocate_hook(8));
    return flag;
}

struct pool { void (*release)(void *opaque, void *block); void *opaque; char *spare; };
static void default_release(void *opaque, void *block) { (void)opaque; free(block); }
void pool_init(struct pool *pool) { pool->release = default_release; }

void field_hook_bad(struct pool *pool) {
    pool->release(pool->opaque, pool->spare);
    pool->release(pool->opaque, pool->spare); // expect: double-free
}
void field_hook_ok(struct pool *pool) {
    pool->release(pool->opaque, pool->spare);
    pool->spare = NULL;
}

static char *scratch;

void global_bad(void) {
    free(scratch);
    scratch[0] = 0; // expect: use-after-free
}
void global_ok(void) {
    free(scratch);
    scratch = NULL;
}

static void die(void) { exit(1); }

char *never_returns_ok(void) {
    char *text = malloc(4);
    if (!text) die();
    return strcpy(text, "abc");
}

static void spin_if_same(int *first, int *second) {
    while (first == second) {}
}
int never_comes_back_ok(int *value) {
    int *nothing = NULL;
    spin_if_same(value, value);
    return *nothing;
}
