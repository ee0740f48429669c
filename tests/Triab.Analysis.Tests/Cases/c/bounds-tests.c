// An access that only some values take outside its object is a finding where the code's own tests let those through.
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
void use(const void *);
int unknown(void);
int is_valid(int);

int wide_guard_bad(int i) { int a[10] = {0}; if (i < 0 || i >= 20) return 0; return a[i]; } // expect: out-of-bounds
int guard_ok(int i) { int a[10] = {0}; if (i < 0 || i >= 10) return 0; return a[i]; }
int no_guard_ok(int i) { int a[10] = {0}; return a[i]; }
int incidental_test_ok(int i) { int a[10] = {0}; if (i < 20) use(0); return a[i]; }
int second_limit_ok(int i, int count) { int a[10] = {0}; if (i >= 20 || i >= count) return 0; return a[i]; }
int validated_ok(int i) { int a[10] = {0}; if (i >= 20 || !is_valid(i)) return 0; return a[i]; }
int late_test_bad(unsigned i) { int a[10] = {0}, x = a[i]; return i >= 10 ? unknown() : x; } // expect: out-of-bounds
int late_test_of_last_ok(unsigned i) { int a[10] = {0}, x = a[i]; return i >= 9 ? unknown() : x; }
int byte_guard_bad(const unsigned char *p) { int a[200] = {0}; return *p > 200 ? 0 : a[*p]; } // expect: out-of-bounds
int byte_guard_ok(const unsigned char *p) { int a[200] = {0}; return *p >= 200 ? 0 : a[*p]; }

void wide_length_bad(const char *s, unsigned n) { char b[16]; if (n > 64) return; memcpy(b, s, n); use(b); } // expect: out-of-bounds
void length_ok(const char *s, unsigned n) { char b[16]; if (n > 16) return; memcpy(b, s, n); use(b); }
void no_room_to_end_bad(const char *s) { char b[16]; if (strlen(s) > sizeof b) return; strcpy(b, s); use(b); } // expect: out-of-bounds
void room_to_end_ok(const char *s) { char b[16]; if (strlen(s) >= sizeof b) return; strcpy(b, s); use(b); }
void narrowed_length_ok(const char *s) { char b[16]; int n = strlen(s); if (n < 16) strcpy(b, s); use(b); }

void token_bad(const char *start, const char *end) {
    char b[32];
    int length = end - start;
    if (length > 32) return;
    memcpy(b, start, length);
    b[length] = 0; // expect: out-of-bounds
    use(b);
}
void heap_guard_bad(size_t size, size_t at) {
    int *cells = calloc(size, sizeof *cells);
    if (cells && at <= size) cells[at] = 1; // expect: out-of-bounds
    free(cells);
}
void *header_ok(size_t size) { char *p = size ? malloc(size) : 0; if (p) p[1] = 0; return p; }
void link_bad(const char *path, size_t size) {
    char *target = malloc(size);
    if (!target) return;
    int length = readlink(path, target, size);
    if (length >= 0) target[length] = 0; // expect: out-of-bounds
    free(target);
}
void link_ok(const char *path, size_t size) {
    char *target = malloc(size + 1);
    if (!target) return;
    int length = readlink(path, target, size);
    if (length >= 0) target[length] = 0;
    free(target);
}

static const char short_table[255] = {1}, full_table[256] = {1};
int short_table_bad(const unsigned char *p) { return short_table[*p]; } // expect: out-of-bounds
int signed_index_bad(const signed char *p) { return full_table[*p]; } // expect: out-of-bounds
int full_table_ok(const unsigned char *p) { return full_table[*p]; }
int tested_sign_ok(const signed char *p) { return *p > 0 && full_table[*p]; }

struct account { char name[8]; int marks[4]; int count; char note[1]; };
void next_field_bad(struct account *a) { strcpy(a->name, "0123456789"); } // expect: out-of-bounds
void member_guard_bad(struct account *a) { if (a->count <= 4) a->marks[a->count++] = 0; } // expect: out-of-bounds
void member_guard_ok(struct account *a) { if (a->count < 4) a->marks[a->count++] = 0; }
void member_constant_bad(struct account *a) { int last = 4; a->marks[last] = 0; } // expect: out-of-bounds
void run_of_members_ok(struct account *a) { memset(&a->name, 0, sizeof a->name + sizeof a->marks); }
void trailing_ok(struct account *a) { strcpy(a->note, "longer"); a->note[4] = 0; }
int *end_of_member_ok(struct account *a) { return a->count <= 4 ? &a->marks[a->count] : 0; }

// An index about which a function says nothing is its callers' to test.
static void mark(struct account *a, int at) { a->marks[at] = 1; }
void mark_constant_bad(struct account *a) { mark(a, 4); } // expect: out-of-bounds
void mark_guard_bad(struct account *a, int at) { if (at >= 0 && at < 8) mark(a, at); } // expect: out-of-bounds
void mark_ok(struct account *a, int at) { mark(a, 3); mark(a, at); }
static void clear(char *bytes, int count) { for (int i = 0; i < count; i++) bytes[i] = 0; }
void clear_bad(void) { char b[400]; clear(b, 500); use(b); } // expect: out-of-bounds
void clear_member_bad(struct account *a) { clear(a->name, 12); } // expect: out-of-bounds
void clear_ok(void) { char b[400]; clear(b, 400); clear(b, unknown()); use(b); }
