#include <stdlib.h>

typedef struct node { struct node *next; const char *name; unsigned low : 3, high : 5; } node_t;
struct big { long parts[8]; };

node_t last = {0, "last", 1, 2};
node_t first = {&last};
short numbers[1000] = {1, -2};
short *third = &numbers[2];
long cast = (long)&last;
const double ratio = 0.5;
int grid[3][5];
extern int open_ended[];
static int private_count;
__attribute__((weak)) int replaceable;

__attribute__((noreturn)) void die(void);
__attribute__((pure)) int peek(const int *);
__attribute__((malloc, alloc_size(1, 2))) void *rows(size_t, size_t);
__attribute__((returns_twice)) int checkpoint(void);
int renamed(void) __asm__("linker_name");
int print(const char *, ...);

static int helper(_Bool flag) { static int calls; return flag + calls++ + private_count + open_ended[0]; }
int exported(_Bool) __attribute__((alias("helper")));

__attribute__((returns_nonnull, nonnull)) void *allocate(int *size) {
    if (peek(size) || checkpoint() || renamed() || exported(1))
        die();
    print("%d", 1);
    free(rows(2, 3));
    return size;
}

struct big by_value(struct big whole, int i) {
    struct big result = whole;
    result.parts[i] = grid[i][i];
    return result;
}
