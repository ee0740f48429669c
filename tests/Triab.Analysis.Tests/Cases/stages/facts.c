// What is known of the program as a whole.
#include <stdlib.h>

int probe(const char *name);

// Nothing writes the table, so its last row ends the loop.
static struct driver { const char *name; int (*attach)(const char *); } drivers[] = {{"disk", probe}, {"tape", probe}, {NULL, NULL}};
int sentinel_row_ok(const char *name) {
    for (size_t row = 0; drivers[row].attach; row++)
        if (drivers[row].attach(name)) return 1;
    return 0;
}

static int target, *slot;
static int **slot_address = &slot;
int initialiser_alias_ok(void) {
    slot = NULL;
    *slot_address = &target;
    return *slot;
}

static void fill_slot(void) { slot = &target; }
static void leave_slot(void) {}
static void (*filling_hook)(void) = fill_slot;
static void (*idle_hook)(void) = leave_slot;
int hook_sets_global_ok(void) {
    slot = NULL;
    filling_hook();
    return *slot;
}
int hook_sets_nothing_bad(void) {
    slot = NULL;
    idle_hook();
    return *slot; // expect: null-dereference (certain)
}
int callback_may_set_global_ok(void (*callback)(void)) {
    slot = NULL;
    callback();
    return *slot; // latent: unknown-code
}

// A static function's faults must be possible in one of its callers.
static void set_through_both(int **first, int **second, int *value) {
    *first = NULL;
    *second = value;
    **first = 1;
}
int one_address_twice_ok(void) {
    int value, *pointer;
    set_through_both(&pointer, &pointer, &value);
    return value;
}
static int scaled_ok(int scale) {
    char *scratch = calloc(4, 1);
    if (scale < 0) return -1;
    free(scratch);
    return scale;
}
static int scaled_bad(int scale) {
    char *scratch = calloc(4, 1);
    if (scale < 0) return -1; // expect: memory-leak
    free(scratch);
    return scale;
}
int scales(int any) { return scaled_ok(2) + scaled_ok(any & 7) + scaled_bad(2) + scaled_bad(any); }

// A result that the other callers test can be null.
struct entry { int key; struct entry *next; };
struct entry *lookup(struct entry *entry, int key) {
    while (entry && entry->key != key) entry = entry->next;
    return entry;
}
int has_one(struct entry *list) { return lookup(list, 1) != NULL; }
int has_two(struct entry *list) { return lookup(list, 2) != NULL; }
int has_three(struct entry *list) { return lookup(list, 3) != NULL; }
int has_four(struct entry *list) { return lookup(list, 4) != NULL; }
struct entry *after_five_bad(struct entry *list) {
    return lookup(list, 5)->next; // expect: null-dereference
}

struct tree { struct tree *left, *right; int key; };
void fell(struct tree *tree) {
    if (!tree) return;
    fell(tree->left);
    fell(tree->right);
    free(tree);
}
int child_of_felled_tree_bad(struct tree *tree) {
    struct tree *left = tree->left;
    if (!left) return 0;
    fell(tree);
    return left->key; // expect: use-after-free
}
int child_taken_off_first_ok(struct tree *tree) {
    struct tree *left = tree->left;
    if (!left) return 0;
    tree->left = NULL;
    fell(tree);
    return left->key;
}

// Whatever a user puts in place of malloc is an allocator.
static void *(*user_allocator)(size_t);
void use_allocator(void *(*allocator)(size_t)) { user_allocator = allocator; }
static void *allocate(size_t size) { return user_allocator ? user_allocator(size) : malloc(size); }
void user_allocator_bad(void) {
    if (user_allocator) allocate(8);
} // expect: memory-leak
