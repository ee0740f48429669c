module;
#include <stdlib.h>
export module shapes;
export import :parts;

export void discard(int *side) { delete side; }
export void store(char *name);
export template <class T> void drop(T *item) { delete item; }

export int last_side() {
    int sides[SIDES] = {};
    int *side = sides;
    return side[4]; // expect: out-of-bounds
}
