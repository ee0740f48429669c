#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

struct header { short kind, len; };
struct node {
    struct node *next;
    struct header hdr;
    int items[4];
    union { char *text; long number; };
    union { int a; unsigned b; } either;
    unsigned low : 3, high : 5;
    int (*visit)(struct node *, int);
    char tail[];
};
struct big { long parts[4]; struct node *owner; };

struct node root;
int grid[3][5];
void show(const void *);
void number(long);
struct node *get(int key) { return &root + key; }

void values(struct node *node, struct node **pp, char *buf, const char *const *list, int i, struct big by_value, void *raw) {
    struct node s;
    int x, row[i];
    char local[8];
    static int calls;
    show(node);                         // value: node // type: struct node *
    show(node->next->next);             // value: node->next->next
    show(*pp);                          // value: *pp // type: struct node *
    show((*pp)->next);                  // value: (*pp)->next
    show(pp[i]->text);                  // value: pp[i]->text // type: char *
    show(list);                         // type: const char *const *
    show(&x);                           // value: &x // type: int *
    show(&node->hdr);                   // value: &node->hdr // type: struct header *
    show(&node->hdr.kind);              // value: &node->hdr.kind
    show(buf + 4);                      // value: buf + 4 // type: char *
    show(buf + i - 1);                  // value: buf + i - 1
    show(local);                        // value: local
    show(&local[2]);                    // value: local + 2
    show(node->tail);                   // value: node->tail
    show((char *)node + 3);             // value: (char *)node + 3
    show(get(i));                       // value: get(i) // type: struct node *
    show(get(i)->next);                 // value: get(i)->next
    show(root.next);                    // value: root.next
    show(&root.hdr);                    // value: &root.hdr
    show(by_value.owner);               // value: by_value.owner
    show(NULL);                         // value: NULL
    show("name");                       // value: "name"
    show(get);                          // value: get
    show(node->visit);                  // type: int (*)(struct node *, int)
    show(&grid[i]);                     // value: grid + i
    show(((struct node *)raw)->next);   // value: ?
    show(i ? buf : local);              // value: ?
    number(s.items[i]);                 // value: s.items[i] // type: int
    number(grid[i][x + 1]);             // value: grid[i][x + 1]
    number(row[2]);                     // value: row[2]
    number(node->number);               // value: node->number
    number(node->either.a);             // value: ?
    number(node->high);                 // value: ?
    number((i + 1) * x);                // value: (i + 1) * x
    number(i - (x - 2));                // value: i - (x - 2)
    number(node->next - node);          // value: node->next - node
    number(node->visit(node, 1));       // value: node->visit(node, 1)
    number(calls);                      // value: calls
    number(errno);                      // value: errno
    number((char)i);                    // value: ?
}

void targets(struct node *node, int *p, int i, void *raw) {
    int a[4];
    node->next = NULL;                  // target: node->next
    node->hdr.len = 1;                  // target: node->hdr.len
    node->items[9] = 1;                 // target: node->items[9]
    node->tail[i] = 1;                  // target: node->tail[i]
    node[2].items[i] = 1;               // target: node[2].items[i]
    node->either.b = 1;                 // target: node->either
    *p = 1;                             // target: *p
    p[-1] = 1;                          // target: p[-1]
    *(p + i) = 1;                       // target: p[i]
    a[0] = 1;                           // target: a[0]
    a[i] = 1;                           // target: a[i]
    grid[1][2] = 1;                     // target: grid[1][2]
    root.items[1] = 1;                  // target: root.items[1]
    root.items[i] = 1;                  // target: root.items[i]
    *(int *)raw = 1;                    // target: *raw
    ((struct node *)p)->hdr.len = 1;    // target: ?
}

void conditions(struct node *p, int n, unsigned flags, bool done, double d) {
    if (p == NULL) number(0);           // branch: p == NULL else p != NULL
    if (p->next) number(0);             // branch: p->next != NULL else p->next == NULL
    if (n > 0) number(0);               // branch: n > 0 else n <= 0
    if (0 < n) number(0);               // branch: n > 0 else n <= 0
    if (flags & 4) number(0);           // branch: flags & 4 else !(flags & 4)
    if ((flags & 0xf0) == 16) number(0);  // branch: (flags & 0xf0) == 16 else (flags & 0xf0) != 16
    if (flags < 0xfffffff0) number(0);  // branch: flags < 0xfffffff0 else flags >= 0xfffffff0
    if (done) number(0);                // branch: done else !done
    if (__builtin_expect(!p, 0)) number(0);  // branch: p == NULL else p != NULL
    while (!get(n)) number(0);          // branch: get(n) == NULL else get(n) != NULL
    if (d > 1) number(0);               // branch: ? else ?
}
