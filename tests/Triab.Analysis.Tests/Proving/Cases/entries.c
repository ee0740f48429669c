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
void unbounded(int *a, int i) { a[i] = 0; } // verify: unknown
int length(const struct node *n) { int k = 0; for (; n; n = n->next) k++; return k; } // verify: safe given ls(n, NULL)
void clear(struct node **l) { while (*l) { struct node *n = *l; *l = n->next; free(n); } } // verify: safe given valid(l, 8) * l |-> A * ls(A, NULL)
void dispose(struct stack *s) { clear(&s->top); free(s); } // verify: safe given block(s, 16) * s->top |-> A * ls(A, NULL)
void drop(struct twice *l) { while (l) { struct twice *n = l->next; free(l); l = n; } } // verify: safe given dls(l, NULL)
void drop_early(struct node *l) { for (; l; l = l->next) free(l); } // verify: use-after-free
