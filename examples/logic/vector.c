// The C form of examples/tri/vector.tri. Adding an element may move the buffer,
// so a pointer taken before push_back may dangle after it.

#include <stdlib.h>

int __VERIFIER_nondet_int(void);

struct vector {
    long *items;
};

static long *new_buffer(void) {
    long *items = malloc(sizeof *items);
    if (!items)
        abort();
    return items;
}

void push_back(struct vector *v) {
    if (__VERIFIER_nondet_int()) {
        free(v->items);
        v->items = new_buffer();
    }
}

void update_first(struct vector *v) {
    long *first = v->items;
    push_back(v);
    *first = 1; // a use after free, if the buffer moved
}

int main(void) {
    struct vector v = {new_buffer()};
    update_first(&v);
    free(v.items);
    return 0;
}
