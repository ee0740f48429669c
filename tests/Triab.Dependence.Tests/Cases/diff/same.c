#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct pair { int a, b; };
int g, h;
void use(int *);
void say(const char *);
static int square(int x) { return x * x; }
static int first_of(const int *p) { return *p; }

#ifndef NEW
int same_renamed(int n) { int total = n * 2; return total + 1; }
int same_temporary(int a, int b) { return (a + b) * (a + b); }
int same_reordered(int a, int b) { int x = a + 1; int y = b * 2; return x - y; }
int same_dead_store(int a) { int x = a; return x; }
int same_for_while(int n) { int s = 0; for (int i = 0; i < n; i++) s += i; return s; }
int same_search(int *p, int n) { for (int i = 0; i < n; i++) { if (p[i] < 0) continue; if (p[i] == 7) return i; } return -1; }
int same_break(int *p, int n) { int i; for (i = 0; i < n; i++) if (!p[i]) break; return i; }
int same_two_loops(int n) { int s = 0, p = 1; for (int i = 0; i < n; i++) s += i; for (int j = 1; j < n; j++) p *= j; return s - p; }
int same_two_ifs(int a, int b) { int x = 0, y = 0; if (a) x = 1; if (b) y = 2; return x + y; }
int same_sunk(int a) { int x = a + 1; if (a < 2) return x * 2; return 0; }
int same_inverted(int a, int b) { if (a < b) return 1; else return 2; }
int same_flag(int a, int b) { if (a > 0 && b > 0) say("both"); return 0; }
int same_conditional(int a, int b) { return a > b ? a : b; }
int same_commuted(int a, int b) { return a + b; }
void same_fields(struct pair *p, int x) { p->a = x; p->b = 2; }
void same_globals(int x) { g = x; h = 2; }
void same_overwritten(int *p) { *p = 2; }
int same_loads(int *p, int *q) { int x = *p; int y = *q; return x - y; }
int same_reloaded(struct pair *p) { if (p->a) return p->a; return 0; }
int same_local_struct(int x) { struct pair s; s.a = x; say("a"); s.b = 2; return s.a + s.b; }
int same_local_arrays(int i) { int a[4] = {1, 2, 3, 4}, b[4] = {0}; a[i] = 1; b[i] = 2; return a[0] + b[1]; }
int same_declarations(void) { int a; int b; use(&a); use(&b); return a - b; }
int same_pure_calls(int a, int *p) { int x = square(a); int y = first_of(p); return x - y; }
int same_cases(int a) { switch (a) { case 1: return 5; case 2: return 6; default: return 0; } }
int same_dead_loop(int n) { int s = 0; for (int i = 0; i < n; i++) s += i; return n; }
int same_static_local(void) { static int count; return ++count; }
int same_assert(int *p) { assert(p != 0); return *p; }
int same_irreducible(int a) { if (a) goto in; while (a < 9) { a += 2; in: a++; } return a; }
void same_strings(void) { say("kept"); }
int same_nested(int n) { int s = 0; for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) s += i * j; return s; }
int same_goto(int n) { int s = 0; while (n > 0) { s += n; n--; } return s; }
static int removed_helper(int a) { return a + 3; }
int same_renamed_callee(int a) { return removed_helper(a); }
int same_de_morgan(int a, int b) { return !(a && b); }
int same_bound(int a) { return a >= 1 ? 5 : 7; }
int same_range(unsigned char c) { return c >= '0' && c <= '9'; }
int same_chain(int c) { if (c == '+') return 1; else if (c == '-') return 2; else if (c == '*') return 3; return 0; }
int same_chain_in_loop(const char *s) { int n = 0; for (; *s; s++) { if (*s == '(') n++; else if (*s == ')') n--; } return n; }
void same_hoisted(int a) { if (a) say("yes"); else say("no"); }
int same_clean_up(int *q) { int *p = malloc(8); if (!p) return -1; use(p); if (*q) { free(p); return -2; } free(p); return 0; }
int same_extracted(int a, int b) { int m = a > b ? a : b; return m * 2; }
int same_extracted_loop(int *p, int n) { say("a"); int s = 0; for (int i = 0; i < n; i++) s += p[i]; return s; }
int same_extracted_output(int a) { int r; if (a < 0) { say("bad"); return -1; } r = a * 3; return r + g; }
int same_shared_helper(int a) { return a * a + 1; }
#else
int same_de_morgan(int a, int b) { return !a || !b; }
int same_bound(int a) { return a > 0 ? 5 : 7; }
int same_range(unsigned char c) { if (c < '0') return 0; return c < '9' + 1; }
int same_chain(int c) { switch (c) { case '-': return 2; case '*': return 3; case '+': return 1; default: return 0; } }
int same_chain_in_loop(const char *s) { int n = 0; for (; *s; s++) switch (*s) { case ')': n--; break; case '(': n++; } return n; }
void same_hoisted(int a) { say(a ? "yes" : "no"); }
int same_clean_up(int *q) { int r = 0, *p = malloc(8); if (!p) return -1; use(p); if (*q) { r = -2; goto out; } out: free(p); return r; }
int added_larger(int a, int b) { return a > b ? a : b; }
int same_extracted(int a, int b) { return added_larger(a, b) * 2; }
static int added_sum(int *v, int count) { int total = 0; for (int k = 0; k < count; k++) total += v[k]; return total; }
int same_extracted_loop(int *p, int n) { say("a"); return added_sum(p, n); }
static int added_triple(int a, int *out) { if (a < 0) { say("bad"); return -1; } *out = a * 3; return 0; }
int same_extracted_output(int a) { int r; if (added_triple(a, &r) != 0) return -1; return r + g; }
int same_shared_helper(int a) { return square(a) + 1; }
void same_strings(void) { say("kept"); }
int same_renamed(int count) { int sum = count * 2; return sum + 1; }
int same_temporary(int a, int b) { int t = a + b; int u = t; return t * u; }
int same_reordered(int a, int b) { int y = b * 2; int x = a + 1; return x - y; }
int same_dead_store(int a) { int x = 5, unused = a * 3; x = a; return x; }
int same_for_while(int n) { int i = 0, s = 0; while (i < n) { s = s + i; i = i + 1; } return s; }
int same_search(int *p, int n) { int i = 0; while (i < n) { int v = p[i]; if (v >= 0) { if (v == 7) return i; } i++; } return -1; }
int same_break(int *p, int n) { int i = 0; while (i < n && p[i]) i++; return i; }
int same_two_loops(int n) { int s = 0, p = 1; for (int j = 1; j < n; j++) p *= j; for (int i = 0; i < n; i++) s += i; return s - p; }
int same_two_ifs(int a, int b) { int x = 0, y = 0; if (b) y = 2; if (a) x = 1; return x + y; }
int same_sunk(int a) { if (a < 2) { int t = a + 1; return t * 2; } return 0; }
int same_inverted(int a, int b) { if (a >= b) return 2; return 1; }
int same_flag(int a, int b) { int both = a > 0 && b > 0; if (both) say("both"); return 0; }
int same_conditional(int a, int b) { int m = b; if (b < a) m = a; return m; }
int same_commuted(int a, int b) { return b + a; }
void same_fields(struct pair *p, int x) { p->b = 2; p->a = x; }
void same_globals(int x) { h = 2; g = x; }
void same_overwritten(int *p) { *p = 1; *p = 2; }
int same_loads(int *p, int *q) { int y = *q; int x = *p; return x - y; }
int same_reloaded(struct pair *p) { int a = p->a; if (a) return a; return 0; }
int same_local_struct(int x) { struct pair s; s.b = 2; s.a = x; say("a"); return s.a + s.b; }
int same_local_arrays(int i) { int d[4] = {0}, c[4] = {1, 2, 3, 4}; d[i] = 2; c[i] = 1; return c[0] + d[1]; }
int same_declarations(void) { int b; int a; use(&a); use(&b); return a - b; }
int same_pure_calls(int a, int *p) { int y = first_of(p); int x = square(a); return x - y; }
int same_cases(int a) { switch (a) { case 2: return 6; case 1: return 5; } return 0; }
int same_dead_loop(int n) { return n; }
int same_static_local(void) { static int calls; return ++calls; }
int same_assert(int *q) { assert(q != 0); return *q; }
int same_irreducible(int b) { if (b) goto mid; while (b < 9) { int t = b + 2; b = t; mid: b++; } return b; }
int same_nested(int n) { int s = 0, i = 0; while (i < n) { int j = 0; while (j < i) { s += i * j; j++; } i++; } return s; }
int same_goto(int n) { int s = 0; top: if (n <= 0) goto end; s += n; n -= 1; goto top; end: return s; }
static int added_helper(int a) { return a + 3; }
int same_renamed_callee(int a) { return added_helper(a); }
#endif
