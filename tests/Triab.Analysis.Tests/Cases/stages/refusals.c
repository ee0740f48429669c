// A callee that gives up only for a size that overflows, or for an argument that makes no sense, does not fail for its caller.
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct shelf { size_t used, step; int kind; };
void complain(const char *what);
int read_byte(void);

#define DEMAND(condition) do { if (!(condition)) { complain(#condition); return -1; } } while (0)

static int widen(struct shelf *shelf) {
    size_t wider;
    if (__builtin_add_overflow(shelf->used, shelf->step, &wider))
        return -1;
    if (wider > SIZE_MAX / 16)
        return -1;
    shelf->used = wider;
    return 0;
}
static int add_length(int length, int more) {
    if (length < 0 || length > INT_MAX - more)
        return -1;
    return 0;
}
static int inspect(struct shelf *shelf) {
    DEMAND(shelf->kind == 2);
    return 0;
}
static int count(struct shelf *shelf) {
    if (shelf == NULL)
        return -1;
    shelf->used++;
    return 0;
}
static int parse(struct shelf *shelf) {
    if (shelf->used > SIZE_MAX / 16 || read_byte() != '{')
        return -1;
    return 0;
}

char *after_overflow_ok(struct shelf *shelf, int length, int more) {
    char *label = malloc(8);
    if (widen(shelf) < 0 || add_length(length, more) < 0)
        return NULL;
    return label;
}
char *after_assertion_ok(struct shelf *shelf) {
    char *label = malloc(8);
    return inspect(shelf) < 0 ? NULL : label;
}
char *after_argument_test_ok(struct shelf *shelf) {
    char *label = malloc(8);
    if (count(shelf) < 0)
        return NULL;
    return label;
}
char *after_bad_input_bad(struct shelf *shelf) {
    char *label = malloc(8);
    if (parse(shelf) < 0)
        return NULL; // expect: memory-leak
    return label;
}

static int grow(struct shelf *shelf, void **slots) {
    if (shelf->used > SIZE_MAX / 16)
        return -1;
    void *more = realloc(*slots, 16 * shelf->used + 16);
    if (!more)
        return -1;
    *slots = more;
    return 0;
}
char *after_failed_allocation_bad(struct shelf *shelf, void **slots) {
    char *label = malloc(8);
    if (grow(shelf, slots) < 0)
        return NULL; // expect: memory-leak
    return label;
}

// The topmost values are error codes here, and no sizes.
size_t decode(void);
static int failed(void) {
    if (decode() > (size_t)-100)
        return 1;
    return 0;
}
char *after_error_code_bad(void) {
    char *label = malloc(8);
    if (failed())
        return NULL; // expect: memory-leak
    return label;
}

struct outer { long first; struct shelf shelf; };
char *member_is_never_null_ok(struct outer *outer) {
    char *label = malloc(8);
    struct shelf *inner = &outer->shelf;
    if (inner == NULL)
        return NULL;
    return label;
}

int status_of_no_round_bad(const char *text) {
    int status;
    while (*text++) {
        status = read_byte();
        if (status < 0)
            break;
    }
    return status; // expect: uninitialized-read
}

// Only the nearest blocks of a large new structure stay in a summary, and the rest are no leaks.
struct tree { struct tree *left, *right; };
static struct tree *branch(struct tree *left, struct tree *right) {
    struct tree *node = malloc(sizeof *node);
    if (!node)
        abort();
    node->left = left;
    node->right = right;
    return node;
}
static struct tree *three(void) { return branch(branch(NULL, NULL), branch(NULL, NULL)); }
static struct tree *fifteen(void) { return branch(branch(three(), three()), branch(three(), three())); }
struct tree *large_tree_ok(void) { return fifteen(); }
int large_tree_bad(void) {
    struct tree *root = fifteen();
    return root->left->left->left->left == NULL; // expect: memory-leak
}

static void *bytes_or_die(int size, int may_fail) {
    if (size == 0)
        return NULL;
    void *block = malloc(size);
    if (!block && !may_fail)
        abort();
    return block;
}
static void *array_or_die(int count, int size, int may_fail) {
    int bytes;
    if (__builtin_smul_overflow(count, size, &bytes))
        abort();
    return bytes_or_die(bytes, may_fail);
}
int *never_null_ok(void) {
    int *codes = array_or_die(256, sizeof *codes, 0);
    for (int i = 0; i < 256; i++) {
        codes[i] = 0;
        if (read_byte())
            codes[i] = read_byte();
    }
    return codes;
}

char *second_extent_bad(unsigned long long written) {
    char *extent = NULL;
    if (written >= 0xFFFFF800) {
        extent = malloc(8);
        *extent = 0; // expect: null-dereference
    }
    return extent;
}
