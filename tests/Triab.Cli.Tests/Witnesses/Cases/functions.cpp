// Each witness must reproduce its finding, and run clean once FIXED is defined.
#include <stdlib.h>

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
