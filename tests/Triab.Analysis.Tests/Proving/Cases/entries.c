// Entries that are handed pointers, with the preconditions that they need.
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

struct node { int value; struct node *next; };
struct twice { struct twice *prev, *next; };
struct stack { long depth; struct node *top; };
int total;

void either(int *x, int *y) { if (__VERIFIER_nondet_int()) *x = 1; else *y = 2; } // verify: safe given x |-> _ * y |-> _
void optional(int *x) { if (x) *x = 1; } // verify: safe given x |-> _; x == NULL
void second(struct node *n) { n->next->value = 0; } // verify: safe given n->next |-> A * A->value |-> _
void count(void) { total++; } // verify: safe given &total |-> _
void release(int *p, int early) { if (early) free(p); *p = 1; } // verify: use-after-free given early == 0 && p |-> _
void indexed(int i) { int a[4]; if (i >= 0) a[i] = 0; } // verify: out-of-bounds
void unbounded(int *a, int i) { a[i] = 0; } // verify: safe given i >= 0 && valid(a, 4 * i + 4)
int length(const struct node *n) { int k = 0; for (; n; n = n->next) k++; return k; } // verify: safe given ls(n, NULL)
void clear(struct node **l) { while (*l) { struct node *n = *l; *l = n->next; free(n); } } // verify: safe given valid(l, 8) * ls(*l, NULL)
void dispose(struct stack *s) { clear(&s->top); free(s); } // verify: safe given block(s, 16) * ls(s->top, NULL)
void drop(struct twice *l) { while (l) { struct twice *n = l->next; free(l); l = n; } } // verify: safe given ls(l, NULL, next)
void drop_early(struct node *l) { for (; l; l = l->next) free(l); } // verify: use-after-free

// An input may be a global, or another input, if the code asks.
int pool[4], *shared;
struct pair { long first, second, third; };
int is_total(int *p) { int a[2] = {0}; if (p == &total) return a[5]; return *p; } // verify: out-of-bounds
int is_total_late(int *p) { int a[2] = {0}; *p = 0; return p == &total ? a[5] : 0; } // verify: out-of-bounds given p != &total && p |-> _
void frees_total(int *p) { *p = 0; if (p == &total) free(p); } // verify: invalid-free
void spares_total(int *p) { *p = 0; if (p != &total) free(p); } // verify: safe given p != &total && p |-> _ * block(p); p == &total && &total |-> _
void same_late(int *p, int *q) { int a[2]; *p = 0; *q = 2; if (p == q) a[*p] = 0; } // verify: out-of-bounds
void frees_from_pool(int *p) { if (p >= pool && p < pool + 4) free(p); } // verify: unknown
void spares_pool(int *p) { if (p < pool || p >= pool + 4) free(p); } // verify: safe
void frees_inside(int *p) { p[-1] = 0; free(p); } // verify: invalid-free
void uses_error_code(int *p) { if (p == (int *)-1) *p = 0; } // verify: null-dereference
void tests_error_code(int *p) { *p = 0; if (p == (int *)-1) free(&total); } // verify: safe given p |-> _
void comes_back(int *p) { free(p); int *q = malloc(4); if (q && q == p) free(q); free(q); } // verify: unknown
int beside_total(int *p) { int a[2] = {0}; total = 0; while (__VERIFIER_nondet_int()) *p = 5; return a[total]; } // verify: safe given valid(p, 4) * valid(&total, 4)
void late_shared(void) { while (__VERIFIER_nondet_int()) total++; *shared = 1; } // verify: safe given valid(shared, 4) * valid(&shared, 8) * valid(&total, 4)
static int last = 3;
int never_written(void) { int a[4] = {0}; return a[last]; } // verify: safe
long by_value(struct pair p) { long a[2] = {0}; return p.second == 7 ? a[p.second] : 0; } // verify: out-of-bounds
