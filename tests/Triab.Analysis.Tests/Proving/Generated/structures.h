// What the programs that are made from steps.txt call.
#include <stddef.h>

void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *);
void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t), *memset(void *, int, size_t);
char *strcpy(char *, const char *), *strcat(char *, const char *), *strncpy(char *, const char *, size_t), *strchr(const char *, int);
size_t strlen(const char *);
_Noreturn void abort(void);
int __VERIFIER_nondet_int(void);
#define any __VERIFIER_nondet_int

struct node { int value; struct node *next; };
struct tree { int key; struct tree *left, *right; };

int between(int least, int most) { int value = any(); return value < least ? least : value > most ? most : value; }
void *checked(void *block) { if (!block) abort(); return block; }
void halve(char *a, int low, int high) { if (low < high) { int middle = (low + high) / 2; a[middle] = 0; halve(a, low, middle); halve(a, middle + 1, high); } }
size_t span(const char *s) { return *s ? 1 + span(s + 1) : 0; }

// Large enough to be called by its triple.
#define PASS for (i = 0; i < n; i++) a[i] = 0;
int scrub(char *a, int n) { int i; PASS PASS PASS PASS PASS PASS PASS PASS return i; }

char *text_in(int room)
{
    char *s = checked(malloc(room));
    for (int i = 0; i < room; i++)
        s[i] = any();
    s[room - 1] = 0;
    return s;
}

struct node *cons(struct node *next) { struct node *n = checked(malloc(sizeof *n)); n->value = 0; n->next = next; return n; }
struct node *chain(void) { struct node *l = NULL; while (any()) l = cons(l); return l; }
struct node *copy(struct node *l) { return l ? cons(copy(l->next)) : NULL; }
struct node *last(struct node *l) { return l && l->next ? last(l->next) : l; }
struct node *append(struct node *l, struct node *m) { if (!l) return m; l->next = append(l->next, m); return l; }
struct node *reverse(struct node *l, struct node *done) { if (!l) return done; struct node *n = l->next; l->next = done; return reverse(n, l); }
struct node *filter(struct node *l) { if (!l) return l; struct node *n = l->next = filter(l->next); if (any()) return l; free(l); return n; }
void drop(struct node *l) { if (l) { drop(l->next); free(l); } }

struct tree *insert(struct tree *t, int key)
{
    if (!t)
        (t = checked(calloc(1, sizeof *t)))->key = key;
    else if (key < t->key)
        t->left = insert(t->left, key);
    else
        t->right = insert(t->right, key);
    return t;
}

struct tree *grow(void) { struct tree *t = NULL; while (any()) t = insert(t, any()); return t; }
void fell(struct tree *t) { if (t) { fell(t->left); fell(t->right); free(t); } }
struct tree *prune(struct tree *t) { if (t && any()) { t->left = prune(t->left); t->right = prune(t->right); return t; } fell(t); return NULL; }
