// Functions of a library, with the preconditions that they need. Each proof is followed by a faulty twin.
#include <stdlib.h>
#include <string.h>

struct node { char *name; struct node *next; };
struct twice { struct twice *prev, *next; };
struct tree { int key; struct tree *left, *right; };
struct vector { long *items; size_t count, room; };
struct table { struct node *buckets[16]; };

int sum(const int *a, int n) { int s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; } // all: valid(a, 4 * n)
int sum_and_free(int *a, int n) { int s = 0; for (int i = 0; i < n; i++) { s += a[i]; free(a); } return s; } // all: not safe
void wipe(short *a, size_t n) { while (n--) *a++ = 0; } // all: valid(a, 2 * n)
void wipe_endlessly(short *a) { for (size_t i = 0;; i++) a[i] = 0; } // all: not safe
void fill(char *a, int n) { while (n--) *a++ = 1; } // all: n >= 0 && valid(a, n)
int half_checked(int i) { int a[4] = {0}; return i < 4 ? a[i] : 0; } // all: not safe
int element(const int *a, int i) { return a[i]; } // all: i >= 0 && valid(a, 4 * i + 4)
int local_element(int i) { int a[4] = {0}; return a[i]; } // all: not safe
void drop_header(char *to, const char *from, int n) { memcpy(to, from + 4, n - 4); } // all: partial

size_t length(const char *s) { size_t n = 0; while (s[n]) n++; return n; } // all: string(s)
size_t length_by_twos(const char *s) { size_t n = 0; while (s[n]) n += 2; return n; } // all: not safe
char *duplicate(const char *s) { char *d = malloc(strlen(s) + 1); return d ? strcpy(d, s) : d; } // all: string(s)
char *duplicate_short(const char *s) { char *d = malloc(strlen(s)); return d ? strcpy(d, s) : d; } // all: not safe
void assign(char *to, const char *from) { strcpy(to, from); } // all: string(from) * valid(to, strlen(from) + 1)
int assign_locally(const char *from) { char to[64]; return *strcpy(to, from); } // all: not safe
size_t total(char **words, int n) { size_t t = 0; for (int i = 0; i < n; i++) t += strlen(words[i]); return t; } // all: valid(words, 8 * n) * each(i < n: string(words[i]))
void discard(char **words, int n) { for (int i = 0; i < n; i++) free(words[i]); free(words); } // all: block(words, 8 * n) * each(i < n: (words[i] == NULL || block(words[i])))
void discard_some(char **words, int n) { for (int i = 0; i < n; i++) free(words[i / 2]); } // all: not safe

long get(const struct vector *v, size_t i) { return i < v->count ? v->items[i] : 0; } // all: valid(v, 24) * valid(v->items, 8 * v->count)
int push(struct vector *v, long x) { if (v->count >= v->room) { long *p = realloc(v->items, 8 * (v->count + 8)); if (!p) return -1; v->items = p; v->room = v->count + 8; } v->items[v->count++] = x; return 0; } // all: v->count <= 2^47 && valid(v, 24) * block(v->items, 8 * v->room)
void push_stale(struct vector *v, long x) { long *p = v->items; v->items = realloc(p, 64); if (v->items) *p = x; } // all: not safe

struct node *find(struct node *l, const char *s) { while (l && strcmp(l->name, s)) l = l->next; return l; } // all: each(N in ls(l, NULL): string(N->name)) * string(s)
int finds_surely(struct node *l, const char *s) { while (l && strcmp(l->name, s)) l = l->next; return *l->name; } // all: not safe
void clear(struct node *l) { if (l) { clear(l->next); free(l->name); free(l); } } // all: each(N in ls(l, NULL): (N->name == NULL || block(N->name)))
void clear_late(struct node *l) { if (l) { free(l); clear_late(l->next); } } // all: not safe
int size(const struct tree *t) { return t ? 1 + size(t->left) + size(t->right) : 0; } // all: tree(t, left, right)
void fell(struct tree *t) { if (t) { fell(t->left); fell(t->right); free(t); } } // all: tree(t, left, right)
void fell_twice(struct tree *t) { if (t) { fell_twice(t->left); fell(t->left); free(t); } } // all: not safe
int count(const struct table *t) { int n = 0; for (int i = 0; i < 16; i++) for (struct node *e = t->buckets[i]; e; e = e->next) n++; return n; } // all: valid(t, 128) * each(i < 16: ls(t->buckets[i], NULL))
int count_beyond(const struct table *t, int i) { return t->buckets[i] != NULL; } // all: not safe
struct twice *round_trip(struct twice *l) { while (l && l->next) l = l->next; while (l && l->prev) l = l->prev; return l; } // all: dls(l, NULL)

// A tag picks among preconditions, and a pointer that the code tests must be allowed to be null.
struct shape { int kind; };
struct circle { struct shape base; long *radius; };
long radius(struct shape *s) { return s->kind == 3 ? *((struct circle *)s)->radius : 0; } // all: s->kind == 3 && valid(s, 16) * valid(s[8..16], 8); s->kind != 3 && valid(s, 4)
int tests_too_late(const int *p, int n) { int s = p ? 0 : 1; while (n-- > 0) s += *p; return s; } // all: not safe

// A hook may hold what the program stores in it.
struct pool { void *(*take)(size_t); void (*give)(void *); };
void open_pool(struct pool *p) { p->take = malloc; p->give = free; }
void borrow(struct pool *p) { char *b = p->take(8); if (b) b[7] = 0; p->give(b); } // all: valid(p, 16) * (p->take == &malloc) * (p->give == &free)
void borrow_little(struct pool *p) { char *b = p->take(7); if (b) b[7] = 0; p->give(b); } // all: not safe
