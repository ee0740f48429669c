#include <functional>
#include <memory>

struct Shape {
    virtual ~Shape() = default;
    virtual int *corner() { return nullptr; }
};
struct Square : Shape {
    int *side = new int(1);
    ~Square() override { delete side; }
    int *corner() override { return side; }
};
static int corner_of(Shape &shape) { return *shape.corner(); } // expect: null-dereference
int base_bad() { Shape shape; return corner_of(shape); }
int derived_ok() { Square square; return corner_of(square); }

void virtual_destructor_ok() { Shape *shape = new Square; delete shape; }
int virtual_destructor_bad() { Shape *shape = new Square; int *p = shape->corner(); delete shape; return *p; } // expect: use-after-free
void unknown_class_bad(Shape *shape) { delete shape; shape->corner(); } // expect: use-after-free
void unknown_class_ok(Shape *shape) { shape->corner(); delete shape; }
void replaced_ok() { std::unique_ptr<Shape> shape = std::make_unique<Square>(); shape = std::make_unique<Shape>(); }

struct Named { virtual ~Named() = default; int id = 0; };
struct Both : Named, Square {};
void second_base_ok() { Shape *shape = new Both; delete shape; }

struct Bare { int tag = 0; };
struct Holding : Bare { std::unique_ptr<int> cell = std::make_unique<int>(); };
void no_virtual_destructor_bad() { Bare *bare = new Holding; delete bare; } // expect: memory-leak

int cast_ok(Shape *shape) { auto *square = dynamic_cast<Square *>(shape); return square ? *square->side : 0; }

struct Stateless { int zero() { return 0; } };
int null_receiver_bad() { Stateless *none = nullptr; return none->zero(); } // expect: null-dereference

int capture_bad() {
    int *p = new int(1);
    auto release = [p] { delete p; };
    release();
    return *p; // expect: use-after-free
}
int capture_ok() {
    int *p = new int(1);
    auto release = [&p] { delete p; p = nullptr; };
    release();
    return p ? *p : 0;
}

static auto reader_of_local() { int local = 1; return [&local] { return local; }; } // expect: use-after-scope
static auto reader_of_copy() { int local = 1; return [local] { return local; }; }
int by_reference_bad() { return reader_of_local()(); } // expect: use-after-scope
int by_value_ok() { return reader_of_copy()(); }

int function_bad() {
    int *p = new int(1);
    std::function<void()> release = [p] { delete p; };
    release();
    return *p; // expect: use-after-free
}
void function_ok() {
    int *p = new int(1);
    std::function<void()> release = [p] { delete p; };
    release();
}

template <class T> static void dispose(T *p) { delete p; }
long template_bad() { long *p = new long(1); dispose(p); return *p; } // expect: use-after-free
