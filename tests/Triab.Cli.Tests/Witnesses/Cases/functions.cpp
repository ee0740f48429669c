// Each witness must reproduce its finding, and run clean once FIXED is defined.
#include <stdlib.h>

#include <exception>

#ifdef FIXED
constexpr bool Faulty = false;
#else
constexpr bool Faulty = true;
#endif

namespace shapes {
enum class Kind { Dot, Line };
class Shape { public: int sides() const { return _sides; } private: int _sides; };
bool registered(int sides);

int area(double) { return 0; }

int area(const Shape *shape, Kind kind) {
    int *cell = static_cast<int *>(malloc(sizeof(int)));
    if (!cell) return 0;
    *cell = shape->sides();
    if (kind == Kind::Line && *cell == 2 && registered(2)) {
#ifndef FIXED
        free(cell);
#endif
    }
    int result = *cell;
    free(cell);
    return result;
}
}

struct Node { Node *next; long value; };
void report(const char *text, int code);

static long after_delete(Node *node, bool last) {
    if (last && Faulty) delete node->next;
    return node->next->value;
}
long (*entry)(Node *, bool) = after_delete;

void wrong_delete(unsigned count) {
    int *cells = new int[count];
    if (Faulty) delete cells;
    else delete[] cells;
}

extern "C" int thrown(int code, Node &node) {
    Node *copy = new Node(node);
    if (code < 0) {
        if (!Faulty) delete copy;
        throw std::exception();
    }
    delete copy;
    return 0;
}

namespace {
int uninitialised(int code, double weight) {
    int result;
    if (code != 7 || !Faulty) result = 1;
    report("weight", (int)weight);
    return result;
}
}
int (*exported)(int, double) = uninitialised;

void handled() {
    int *cell = new int;
    try {
        report("start", 0);
    } catch (const std::exception &) {
        if (Faulty) delete cell;
    }
    delete cell;
}

template <typename T> T twice(T *cell) {
    T value = *cell;
    if (Faulty) delete cell;
    delete cell;
    return value;
}
template short twice(short *);
