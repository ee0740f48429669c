#include <setjmp.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef NEW
#define PICK(old, new) new
#else
#define PICK(old, new) old
#endif

struct pair { int a; PICK(, int inserted;) int b; };
int g, h;
void use(int *);
void say(const char *);
void check(int);

int changed_constant(int a) {
    int b = a * 3;
    int c = b + PICK(1, 2); // first
    return c * b;
}
int changed_step(int n) {
    int s = 0, i = 0;
    while (i < n) {
        s += i;
        i += PICK(1, 2); // first
    }
    return s;
}
int changed_start(int n) {
    int s = 0;
    int i = PICK(0, 1); // first
    while (i < n) {
        s += i;
        i += 1;
    }
    return s;
}
int changed_among_refactorings(int a, int b) {
    PICK(int x = a * b;, int t = a; int x = b * t;)
    say("between");
    if (PICK(x < 3, x <= 3)) // first
        return 1;
    return 0;
}
int changed_caller(int a) {
    return changed_constant(a); // first
}
int changed_distant_caller(int a) { return changed_caller(a); }
int changed_even(int n);
int changed_odd(int n) { return n ? changed_even(n - 1) : 0; }
int changed_even(int n) { return n ? changed_odd(n - 1) : PICK(1, 2); }
int same_recursive(int n) { return n ? n * same_recursive(n - 1) : 1; }
int (*changed_hook)(int) = changed_constant;
int changed_through_pointer(int (*f)(int)) { return f(1); }
static const int changed_table[] = {1, PICK(2, 3)};
int changed_reads_table(int i) { return changed_table[i]; }
static int changed_seed = PICK(1, 2);
int changed_reads_seed(void) { return changed_seed; }
PICK(, _Thread_local) int changed_storage;
void changed_string(void) { say(PICK("a", "b")); }
int changed_layout(struct pair *p) { return p->b; }
void changed_aliased_stores(int *p, int *q) { PICK(*p = 1; *q = 2;, *q = 2; *p = 1;) }
void changed_store_and_global(int *p) { PICK(*p = 1; g = 2;, g = 2; *p = 1;) }
void changed_overlap(int *p) { PICK(*p = 1; ((char *)p)[1] = 2;, ((char *)p)[1] = 2; *p = 1;) }
int changed_load_past_store(int *p, int *q) { PICK(int x = *p; *q = 1;, *q = 1; int x = *p;) return x; }
int changed_indices(int i, int j) { int a[4] = {0}; PICK(a[i] = 1; a[j] = 2;, a[j] = 2; a[i] = 1;) return a[0]; }
void changed_calls(void) { PICK(say("a"); say("b");, say("b"); say("a");) }
void changed_store_before_call(void) { PICK(g = 1;, ) say("a"); g = 2; }
int changed_load_before_test(int *p) { PICK(if (!p) return 0; int x = *p;, int x = *p; if (!p) return 0;) return x; }
int changed_division_before_check(int a) { PICK(check(a); int x = 9 / a;, int x = 9 / a; check(a);) return x; }
void changed_load_after_free(int *p) { PICK(int x = *p; free(p);, free(p); int x = *p;) }
void changed_overflow(void) { int a[4]; a[PICK(3, 4)] = 1; }
int changed_scope(void) { PICK(int x = 1; int *p = &x; use(p);, int *p; { int x = 1; p = &x; use(p); }) return *p; }
int changed_which_slot(void) { int a = 0, b = 0; use(&a); use(&b); return PICK(a, b); }
int changed_volatile(volatile int *p) { PICK(, *p;) return *p; }
int changed_volatile_local(void) { int a[1]; a[0] = PICK(1, 2); return *(volatile int *)a; }
void changed_endless_calls(void) { for (;;) check(PICK(1, 2)); }
void changed_endless_stores(void) { for (;;) g = PICK(1, 2); }
int changed_hang(int a) { PICK(, while (a == 3) {}) return a; }
void changed_exit(int a) { if (a) exit(PICK(1, 2)); }
int changed_counter(int n) { int s = 0; for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) s = s * 2 + PICK(i, j); return s; }
int changed_last_round(int n) { int i = 0, last = 0; while (i < n) { PICK(last = i; i++;, i++; last = i;) } return last; }
int changed_jump(int *p) { int s = 0; for (int i = 0; i < 4; i++) { if (!p[i]) PICK(break, continue); s++; } return s; }
int changed_arguments(PICK(int a, int b), PICK(int b, int a)) { return a - b; }
PICK(signed, unsigned) char changed_signedness(void) { return -1; }
double changed_float(double a, double b, double c) { return PICK((a + b) + c, a + (b + c)); }
static const int one = 0, other = 0;
const int *changed_sentinel(void) { return PICK(&one, &other); }
int changed_order(atomic_int *p) { return atomic_load_explicit(p, PICK(memory_order_acquire, memory_order_relaxed)); }
void changed_atomicity(atomic_uint *p) { PICK(*p += 1, *p = *p + 1); }
int changed_labels(int i) { static void *to[] = {&&a, &&b}; goto *to[i]; PICK(a, b): return 1; PICK(b, a): return 2; }
int changed_irreducible(int a) { if (a) goto in; while (a < 9) { a += PICK(2, 3); in: a++; } return a; }
int changed_setjmp(jmp_buf *b) { int x = 0; if (setjmp(*b)) return x; x = PICK(1, 2); say("a"); return 0; }
int PICK(removed_function, added_function)(void) { return 1; }
int changed_bound(int a) { return PICK(a >= 1, a >= 0) ? 5 : 7; }
int changed_wrapping(unsigned a, unsigned b) { return PICK(a + 1 > b, a >= b); }
int changed_wide_wrapping(long a, long b) { return PICK(a < b, (long)((unsigned long)a - b) < 0); }
int changed_sign(char c) { return PICK((unsigned char)c, (signed char)c) > 9; }
int changed_nan(double a, double b) { return PICK(a < b, !(a >= b)); }
int changed_short_circuit(int *p, int a) { return PICK(a && *p, *p && a); }
int changed_one_case(int c) { PICK(if (c == 1) return 4;, switch (c) { case 1: case 3: return 4; }) return 0; }
int changed_later_round(int n) { int s = 0; for (int i = 0; i < n; i++) s += PICK(1, i == 7 ? 2 : 1); return s; }
int changed_crossed_names(int n) { int a = 0, b = 1; while (n--) { PICK(a += b; b += a;, b += a; a += b;) } return a; }
void changed_loop_or_after(int *p, int n) { int i = 0; do { PICK(p[i] = 0;, ) } while (++i < n); PICK(, p[i - 1] = 0;) }
void changed_clean_up(int *p, int a) { PICK(if (a) { free(p); return; } say("a"); free(p);, free(p); if (!a) say("a");) }
#ifdef NEW
int added_off_by_one(int a) { return a + 2; }
int added_through(int a) { return changed_constant(a); }
int *added_local(void) { int x = 1; use(&x); return &x; }
#endif
int changed_in_helper(int a) { return PICK(a + 1, added_off_by_one(a)); }
int changed_below_helper(int a) { return PICK(changed_constant(a), added_through(a)); }
int changed_helpers_local(void) { PICK(int x = 1; use(&x); int *p = &x;, int *p = added_local();) return *p; }
