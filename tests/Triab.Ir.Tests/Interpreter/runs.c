// Each function with an expectation is run without arguments. Allocations succeed.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct node { int value; struct node *next; };
struct wide { long a, b, c; };
struct pair { long a; int b; };
struct flags { unsigned low : 3, high : 5; };

void __VERIFIER_assume(int);
int __VERIFIER_nondet_int(void);
int missing(void);

static int twice(int x) { return 2 * x; }
static int (*const table[])(int) = {twice};
static struct node ring = {5, &ring};
static void *kept;
static long spoil(struct wide w) { w.a = 0; return w.c; }
static struct pair make_pair(int b) { struct pair p = {1, b}; return p; }
static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

int recursion(void) { return fib(10); } // expect: Returned 55
int narrow(void) { unsigned char c = 200; signed char s = c; c += 100; return c * 1000 + s; } // expect: Returned 43944
int division(void) { int n = -7; unsigned u = n; return n / 2 + n % 2 + (u / 2 > 9) + (u >> 28) + (n >> 1); } // expect: Returned 8
int swap_loop(void) { int a = 1, b = 2; for (int i = 0; i < 3; i++) { int t = a; a = b; b = t; } return a * 10 + b; } // expect: Returned 21
int cases(void) { int s = 0; for (int i = -1; i < 2; i++) switch (i) { case -1: s += 1; case 0: s += 10; break; default: s += 100; } return s; } // expect: Returned 121
int globals(void) { return table[0](ring.next->next->value); } // expect: Returned 10
int by_value(void) { struct wide w = {1, 2, 3}; return spoil(w) + w.a + make_pair(4).b; } // expect: Returned 8
int bit_fields(void) { struct flags f; f.high = 9; return f.high == 9 ? 1 : 0; } // expect: Returned 1
int strings(void) { char *s = strdup("abc"); int n = strlen(s) + !strcmp(s, "abc"); free(s); return n; } // expect: Returned 4
int grow(void) { int *p = calloc(2, 4); p[1] = 7; p = realloc(p, 40); int v = p[0] + p[1]; free(p); free(NULL); return v; } // expect: Returned 7
int held(void) { struct node *n = malloc(sizeof *n); n->next = malloc(1); kept = &n->next; return 0; } // expect: Returned 0
int cycle_leaks(void) { struct node *n = malloc(sizeof *n); n->next = malloc(sizeof *n); n->next->next = n; return 0; } // expect: Returned 0 leaks 2
int null_field(void) { struct node *n = NULL; return n->next != NULL; } // expect: NullDereference
int after_free(void) { int *p = malloc(4); free(p); return *p; } // expect: UseAfterFree
int after_realloc(void) { int *p = malloc(4), *q = realloc(p, 8); *p = 1; free(q); return 0; } // expect: UseAfterFree
int after_scope(void) { int *p; { int x = 1; p = &x; } return *p; } // expect: UseAfterScope
int free_twice(void) { int *p = malloc(4); free(p); free(p); return 0; } // expect: DoubleFree
int free_inside(void) { char *p = malloc(4); free(p + 1); return 0; } // expect: InvalidFree
int past_end(void) { int *p = malloc(8); p[2] = 1; return 0; } // expect: OutOfBounds
int before_start(void) { int *p = malloc(8); p[-1] = 1; return 0; } // expect: OutOfBounds
int long_copy(void) { char *p = malloc(8); size_t n = 9; memset(p, 0, n); return 0; } // expect: OutOfBounds
int literal(void) { char *s = "abc"; s[0] = 'x'; return 0; } // expect: WriteToConstant
int unset(void) { int *p = malloc(4); if (*p) return 1; return 0; } // expect: UninitializedRead
int assumes(void) { __VERIFIER_assume(__VERIFIER_nondet_int()); return 0; } // expect: Infeasible
int asserts(void) { void *p = malloc(1); assert(!p); return 0; } // expect: Aborted
int exits(void) { exit(3); } // expect: Exited 3
int spins(void) { for (;;) { } } // expect: LimitReached
int unknown(void) { return missing(); } // expect: Unsupported
