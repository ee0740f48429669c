// Each function is an entry of its own. Most would be called safe by an analysis that cut one corner.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);
void elsewhere(void *);
void note(int);
#define any __VERIFIER_nondet_int

struct node { struct node *next; int value; };
struct big { long a, b, c; };

static void *get(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }
static void crash(void) { *(volatile int *)0 = 0; }
static struct node *build(void) { struct node *l = 0; while (any()) { struct node *n = get(sizeof *n); n->next = l; n->value = 0; l = n; } return l; }
static void destroy(struct node *l) { while (l) { struct node *n = l->next; free(l); l = n; } }
static void destroy_deep(struct node *l) { if (l) { destroy_deep(l->next); free(l); } }
static void destroy_early(struct node *l) { if (l) { free(l); destroy_early(l->next); } }
static int length(struct node *l) { int n = 0; for (; l; l = l->next) n++; return n; }
static long first_of(struct big b) { return b.a; }

void index_checked(void) { int a[100], i = any(); if (i >= 0 && i < 100) a[i] = 1; } // verify: safe
void index_too_high(void) { int a[100], i = any(); if (i >= 0 && i <= 100) a[i] = 1; } // verify: out-of-bounds
void index_negative(void) { int a[100], i = any(); if (i > -2 && i < 100) a[i] = 1; } // verify: out-of-bounds
void index_aliases(void) { int a[40] = {0}, i = any(), j = any(); if (i < 0 || i > 39 || i != j) return; a[i] = 1; if (a[j]) crash(); } // verify: null-dereference
void index_overwrites(void) { void *a[4] = {0}; int i = any(); a[2] = get(1); if (i >= 0 && i < 4) a[i] = 0; free(a[2]); } // verify: memory-leak
void array_of_any_size(void) { int n = any(); if (n <= 0 || n > 1 << 28) return; int *a = get(n * sizeof *a); for (int i = 0; i < n; i++) a[i] = i; free(a); } // verify: safe
void array_one_past(void) { int n = any(); if (n <= 0) return; int *a = get(n * sizeof *a); for (int i = 0; i <= n; i++) a[i] = i; free(a); } // verify: out-of-bounds
void array_long(void) { char a[100000]; for (int i = 0; i < 100000; i++) a[i] = 0; } // verify: safe
void array_long_one_past(void) { char a[20000]; for (int i = 0; i <= 20000; i++) a[i] = 0; } // verify: out-of-bounds
void adjacent(void) { int a[2], b[2]; if (a + 2 == b || b + 2 == a) crash(); } // verify: unknown
void too_small(void) { struct node *n = get(sizeof n); n->value = 1; free(n); } // verify: out-of-bounds
void overflow_wraps(void) { int n = any(); if (n > 0 && n + 1 < 0) crash(); } // verify: null-dereference
void divides(void) { note(100 / any()); } // verify: division-by-zero
void undefined_fields_differ(void) { struct big *b = get(sizeof *b); if (b->a != b->b) crash(); free(b); } // verify: uninitialized-read
void frees_inside(void) { char *p = get(8); free(p + 1); } // verify: invalid-free
void frees_field_of_null(void) { struct node *n = 0; free(&n->value); } // verify: invalid-free
void frees_a_number(void) { free((void *)(long)(any() + 1)); } // verify: invalid-free
void frees_the_stack(void) { int x, *p = any() ? &x : 0; free(p); } // verify: invalid-free
void leaves_scope(void) { int *p; { int x = 1; p = &x; } *p = 2; } // verify: use-after-scope
void writes_literal(void) { char *s = "text"; s[0] = 0; } // verify: invalid-address
void copies_too_much(void) { char a[8], b[4] = {0}; memcpy(a, b, any() ? 8 : 4); } // verify: out-of-bounds
void copies_freed(void) { struct big *b = get(sizeof *b); b->a = 1; free(b); first_of(*b); } // verify: use-after-free
void copies_a_holder(void) { struct node a = {get(1), 0}, b = a; free(b.next); } // verify: safe
void grows(void) { void **p = get(8), **q; *p = get(1); if ((q = realloc(p, 16))) p = q; free(*p); free(p); } // verify: safe
void grows_and_loses(void) { void *p = get(8); p = realloc(p, 16); free(p); } // verify: memory-leak
void shrinks_and_loses(void) { void **p = get(16); p[1] = get(1); if (!(p = realloc(p, 8))) abort(); free(p); } // verify: memory-leak
void prints(void) { char *s = strdup("text"); if (s) fprintf(stderr, "%s %d%%\n", s, 1); free(s); } // verify: safe
void prints_freed(void) { char *s = strdup("text"); if (!s) return; free(s); printf("%s\n", s); } // verify: use-after-free
void unknown_callee(void) { int x; elsewhere(&x); } // verify: unknown
void unknown_plain_callee(void) { note(1); } // verify: unknown
void unknown_before_a_fault(void) { note(1); crash(); } // verify: null-dereference
void unknown_result(void) { if (atoi("1") == 2) crash(); } // verify: unknown
void float_result(void) { double x = any(); if (x * x < 0) crash(); } // verify: unknown
void assembly(void) { __asm__ volatile(""); } // verify: unknown
void assumed(void) { int n = any(); __VERIFIER_assume(n > 0); if (n == 0) crash(); } // verify: safe
void aborts_holding(void) { get(1); abort(); } // verify: safe
void exits_holding(void) { struct node *l = build(); if (any()) exit(1); destroy(l); } // verify: safe
void exits_having_lost(void) { void *p = get(1); p = 0; exit(0); } // verify: unknown
void loses_for_ever(void) { for (;;) get(1); } // verify: unknown
void magic_value(void) { struct node *l = build(); if (l && any() == 123456789) free(l); destroy(l); } // verify: use-after-free
void beyond_the_search(void) { unsigned n = 0; while (any()) n++; if (n == 1000000) crash(); } // verify: unknown
void flag_and_pointer(void) { int owns = any(); void *p = owns ? get(1) : &owns; destroy(build()); if (owns) free(p); } // verify: safe
void payload_is_known(void) { struct node *l = build(); for (struct node *n = l; n; n = n->next) if (n->value) crash(); destroy(l); } // verify: safe
void late_node(void) { struct node *l = build(), *n = l; for (int i = 0; n && i < 24; i++) n = n->next; if (n) free(n); destroy(l); } // verify: use-after-free
void two_lengths(void) { struct node *a = build(), *b = build(); if (length(a) == 19 && length(b) == 3) free(a); destroy(a); destroy(b); } // verify: use-after-free
void recursion_has_a_summary(void) { destroy_deep(build()); } // verify: safe
void recursion_with_a_fault(void) { destroy_early(build()); } // verify: use-after-free
void through_a_pointer(void) { void (*release)(void *) = free; release(get(1)); } // verify: safe
void jumps_into_a_loop(void) { char *p = get(1); if (any()) { free(p); goto in; } while (any()) { *p = 0; in: *p = 1; } free(p); } // verify: use-after-free

#define FIVE if (any()) n++; if (any()) n--; if (any()) n ^= 5; if (any()) n += 2; if (any()) n = -n;
void many_branches(void) { int n = 0, *p = get(4); FIVE FIVE FIVE FIVE FIVE *p = n; free(p); } // verify: safe

// Addresses come back, touch and are shared.
void address_comes_back(void) { char *old = get(24); free(old); char *p = get(24); if (p == old) free(p); free(p); } // verify: unknown
void address_stays(void) { char *p = get(8), *q = realloc(p, 4); if (!q) abort(); if (q == p) crash(); free(q); } // verify: unknown
void distance_is_zero(void) { char *old = get(8); free(old); char *p = get(8); if (p - old == 0) crash(); free(p); } // verify: unknown
void both_were_live(void) { char *a = get(8), *b = get(8); free(a); if (a == b) crash(); free(b); } // verify: safe
void slot_comes_back(void) { long old; { int x; old = (long)&x; } { int y; if ((long)&y == old) crash(); } } // verify: unknown
void far_outside(void) { int a[2], b[2], *p = a, *q = b; if (p + 3 == q + 1) crash(); } // verify: unknown
void literal_is_a_tail(void) { const char *a = "abc", *b = "bc"; if (a + 1 == b) crash(); } // verify: unknown
void high_address(void) { int x; if ((unsigned long long)(size_t)&x >> (sizeof &x == 8 ? 47 : 31)) crash(); } // verify: unknown
void missing(void) __attribute__((weak));
void weak_is_null(void) { void (*hook)(void) = missing; if (!hook) crash(); } // verify: unknown
void error_code_is_no_block(void) { int x, *p = &x; if (p == (int *)-1 || (size_t)p >= (size_t)-4095) crash(); } // verify: safe
void steps_through(void) { int a[4]; for (int *p = a; p < a + 4; p++) *p = 0; } // verify: safe

// A compound literal ends with its block.
int literal_outlived(void) { int z = 0, *p = &z; if (any()) { p = (int[]){1, 2, 3}; } return p[0]; } // verify: use-after-scope
int literal_of_an_if(void) { int z = 0, *p = &z; if (any()) p = &(int){1}; return *p; } // verify: use-after-scope
int literal_of_a_bare_loop(void) { int *p = 0; while (!p) p = &(int){1}; return *p; } // verify: unknown
int literal_in_use(void) { int *p = &(int){1}; if (any()) { int *q = &(int){2}; *p = *q; } return *p; } // verify: safe
long literal_each_round(void) { long n = 0; for (int i = 0; i < 3; i++) { n += first_of((struct big){i}); } return n; } // verify: safe

// A format, and a call, must fit the arguments.
void prints_int_as_float(void) { printf("%f %s\n", 1, "abc"); } // verify: unknown
void prints_int_as_string(void) { printf("%s\n", 1); } // verify: unknown
void prints_int_as_wide(void) { printf("%lld %s\n", 1, "abc"); } // verify: unknown
void prints_all_kinds(void) { printf("%*d %zu %lld %.2f %p %c %s", 2, 1, sizeof(int), 1LL, 0.5, (void *)0, 'c', "s"); } // verify: safe
void prints_a_prefix(void) { char *s = calloc(2, 1); if (!s) return; s[0] = s[1] = 'a'; printf("%.2s", s); free(s); } // verify: safe
void prints_an_address(void) { char *s = get(1); free(s); printf("%%s %p", s); note(1); } // verify: unknown
static int takes_long(long long n) { return n == 0; }
void passes_a_float(void) { if (!((int (*)(double))takes_long)(0.0)) crash(); } // verify: unknown

// No fault rests on what the world cannot do.
void reads_a_letter(void) { char seen[256]; int c = getchar(); if (c != EOF) seen[c] = 1; } // verify: safe
void streams_differ(void) { if (!stdout || stdout == stderr) crash(); } // verify: unknown
void writes_a_device(void) { *(volatile int *)0x40000000 = 1; } // verify: unknown
