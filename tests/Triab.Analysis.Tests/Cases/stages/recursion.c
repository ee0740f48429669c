// Recursive groups. Each fault is there twice, as either function of a cycle may be the one that is summarised first.
#include <stdlib.h>

struct list;
struct tree { struct list *children; int size; };
struct list { struct tree *first; int size; };

void drop_list(struct list *list);
void drop_tree(struct tree *tree) {
    if (tree->children) drop_list(tree->children);
    free(tree);
}
void drop_list(struct list *list) {
    if (list->first) drop_tree(list->first);
    free(list);
}
int child_after_drop_bad(struct tree *tree) {
    struct list *children = tree->children;
    if (!children) return 0;
    drop_tree(tree);
    return children->size; // expect: use-after-free
}
int first_after_drop_bad(struct list *list) {
    struct tree *first = list->first;
    if (!first) return 0;
    drop_list(list);
    return first->size; // expect: use-after-free
}

int next(void);
struct list *parse_list_bad(void);
struct tree *parse_tree_bad(void) {
    struct list *children = parse_list_bad();
    struct tree *tree = malloc(sizeof *tree);
    if (!tree) return NULL; // expect: memory-leak
    tree->children = children;
    return tree;
}
struct list *parse_list_bad(void) {
    struct tree *first = next() ? parse_tree_bad() : NULL;
    struct list *list = malloc(sizeof *list);
    if (!list) return NULL; // expect: memory-leak
    list->first = first;
    return list;
}

struct list *parse_list_ok(void);
struct tree *parse_tree_ok(void) {
    struct tree *tree = malloc(sizeof *tree);
    if (tree) tree->children = parse_list_ok();
    return tree;
}
struct list *parse_list_ok(void) {
    struct list *list = malloc(sizeof *list);
    if (list) list->first = next() ? parse_tree_ok() : NULL;
    return list;
}
void parse_and_drop_ok(void) {
    struct tree *tree = parse_tree_ok();
    if (tree) drop_tree(tree);
}

// No round shows all the depths, so none may take its own for the last.
static int odd(int n);
static int even(int n) { return n ? 1 + odd(n - 1) : 0; }
static int odd(int n) { return n ? 1 + even(n - 1) : 0; }
int deep_result_bad(int n) {
    int *p = NULL;
    return even(n) > 30 ? *p : 0; // expect: null-dereference
}

// The cycle goes through a pointer.
static void (*step)(int *, int);
static void finish(int *p, int n);
static int start_bad(int *p, int n) {
    step(p, n);
    return *p; // expect: use-after-free
}
static void finish(int *p, int n) {
    int *more = n > 0 ? malloc(sizeof *more) : NULL;
    if (more) start_bad(more, n - 1);
    free(p);
}
int run(int *p, int n) { step = finish; return start_bad(p, n); }
