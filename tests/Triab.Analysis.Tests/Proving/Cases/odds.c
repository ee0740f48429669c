// malloc fails one time in two, transmit one in three, reserve one in four and connect_to one in five. Loops get three rounds.
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);
int transmit(int);
void *connect_to(int);
void hang_up(void *);
void elsewhere(void *);
#define any __VERIFIER_nondet_int

static int reserve(void) { return 0; }
static void use(void) { int *p = malloc(4); *p = 1; free(p); }

void checked(void) { free(malloc(1)); } // odds: 1 0 0
void unchecked(void) { use(); use(); } // odds: 1/4 3/4 0
void aborts(void) { void *p = malloc(1); if (!p) abort(); free(p); } // odds: 1/2 1/2 0
void leaks(void) { void *p = malloc(1), *q = malloc(1); if (!q) return; free(p); free(q); } // odds: 3/4 0 1/4
void named(void) { void *p = malloc(1); if (transmit(1) < 0) return; if (reserve() != 0) abort(); free(p); } // odds: 2/3 1/6 1/6
void handle(void) { void *c = connect_to(1); if (!c) abort(); hang_up(c); } // odds: 4/5 1/5 0
void by_input(int n) { use(); if (n > 0) use(); } // odds: 1/4..1/2 1/2..3/4 0
void input_tested_late(int n) { void *p = malloc(1); free(p); if (p ? n > 0 : n <= 0) abort(); } // odds: 1/2 1/2 0
void chosen_before(void) { int n = any(); void *p = malloc(1); free(p); if (p ? n : !n) abort(); } // odds: 1/2 1/2 0
void chosen_after(void) { void *p = malloc(1); free(p); if (p ? any() : !any()) abort(); } // odds: 0..1 0..1 0
void assumed_after(void) { use(); __VERIFIER_assume(any() > 0); } // odds: 1/2 1/2 0
void null_is_tested(int *x) { void *p = malloc(1); free(p); if (p || x) *x = 1; } // odds: 1/2..1 0..1/2 0
void retries(void) { void *p; while (!(p = malloc(1))); free(p); } // odds: 1 0 0
void walks(void) { for (int at = 2; at < 5; at += transmit(0) ? -1 : 1) if (at == 0) abort(); } // odds: 24/31 7/31 0
void walks_twice(void) { walks(); walks(); } // odds: 576/961 385/961 0
void may_spin(void) { if (reserve()) for (;;) free(malloc(1)); } // odds: 3/4 0 0
void drifts(void) { int n = 0; while (transmit(0)) n++; if (n == 1) abort(); } // odds: 62/81..7/9 2/9..19/81 0..1/81
void gives_up(void) { while (transmit(0)) if (any()) abort(); } // odds: 2/3..1 0..1/3 0..1/81
void many_rounds(void) { for (int i = 0; i < 200; i++) free(malloc(1)); } // odds: 1 0 0
void counts(void) { int n = 0; for (int i = 0; i < 31; i++) { void *p = malloc(1); n += !p; free(p); } if (n > 15) abort(); } // odds: 1/2 1/2 0
void unknown_callee(void) { void *p = malloc(1); if (p) elsewhere(p); } // odds: 1/2..1 0..1/2 0..1/2

// No figure rests on an impossible precondition, or leaves out an input that the code asks about.
int fallback;
void frees_fallback(int *p) { *p = 0; if (p == &fallback) free(p); } // odds: 0..1 0..1 0
void spares_fallback(int *p) { *p = 0; if (p != &fallback) free(p); } // odds: 1 0 0
void same_inputs(int *p, int *q) { *p = 0; *q = 1; if (p == q) abort(); } // odds: 0..1 0..1 0
void frees_inside(int *p) { p[-1] = 0; free(p); } // odds: 0 1 0
void no_error_code(int *p) { *p = 0; if (p == (int *)-1) abort(); } // odds: 1 0 0
void no_such_order(int a, int b, int c) { if (a < b && b < c && c < a) abort(); } // odds: 1 0 0
void comes_back(void) { char *a = calloc(1, 1); free(a); char *b = calloc(1, 1); if (a == b) abort(); free(b); } // odds: 0..1 0..1 0
