#include <memory>
#include <vector>

void show(const void *);
void may_throw();

namespace shapes {
struct Named { const char *name; };
struct Shape { virtual ~Shape(); virtual int area() const; int *cache; };
struct Square : Shape, Named {
    int side;
    int area() const override;
};

Shape::~Shape() {}

int Square::area() const {
    show(cache);                            // value: cache // type: int *
    show(name);                             // value: name
    show(&side);                            // value: &side
    show(this);                             // value: this // type: const shapes::Square *
    return side * side;
}
}

void references(shapes::Square &square, int *&slot, std::unique_ptr<shapes::Square> &owner, std::vector<int *> &all, int i) {
    show(square.cache);                     // value: square.cache
    show(&square);                          // value: &square
    show(slot);                             // value: slot
    show(owner.get());                      // value: owner.get()
    show(owner->cache);                     // value: owner->cache
    show(all[i]);                           // value: all[i]
    slot = nullptr;                         // target: slot
    square.side = 1;                        // target: square.side
}

int dispatches(shapes::Shape *shape) {
    return shape->area();                   // has: load.*load.*call v\d+\(v\d+\)
}

int catches() {
    try {
        shapes::Shape local;
        may_throw();                        // has: call @_Z9may_throwv\(\); after_call
    } catch (int code) {                    // has: @llvm.eh.typeid.for
        return code;
    }
    return 0;
}                                           // has: landing_pad @_ZTIi

int member_pointer(shapes::Square &square) {
    auto method = &shapes::Square::area;    // has: insert
    return (square.*method)();
}

int lambdas(std::vector<int> &all) {
    int sum = 0;                            // has: stack_slot
    auto add = [&](int x) { sum += x; };
    for (int x : all)
        add(x);
    return sum;
}
