#include <cstdlib>
#include <new>

struct Plain { int value; };
struct Owner {
    int *cell = new int(0);
    ~Owner() { delete cell; }
};
struct alignas(64) Wide { char bytes[64]; };

void lost_bad() { new Plain; } // expect: memory-leak
void deleted_ok() { delete new Plain; }

void array_as_single_bad() { int *p = new int[4]; delete p; } // expect: invalid-free
void single_as_array_bad() { int *p = new int; delete[] p; } // expect: invalid-free
void new_then_free_bad() { int *p = new int; free(p); } // expect: invalid-free
void malloc_then_delete_bad() { int *p = (int *)malloc(4); delete p; } // expect: invalid-free
void array_ok(int n) { int *p = new int[n]; delete[] p; }
void array_with_destructors_ok() { Owner *p = new Owner[3]; delete[] p; }
void long_array_with_destructors_ok(unsigned n) { Owner *p = new Owner[n]; delete[] p; }

void past_the_array_bad() { int *p = new int[4]; p[4] = 0; delete[] p; } // expect: out-of-bounds
void within_the_array_ok() { int *p = new int[4]; p[3] = 0; delete[] p; }

void aligned_twice_bad() { Wide *p = new Wide; delete p; delete p; } // expect: double-free
void aligned_ok() { Wide *p = new Wide; delete p; }

void nothrow_bad() { int *p = new (std::nothrow) int; *p = 1; delete p; } // expect: null-dereference
void nothrow_ok() { int *p = new (std::nothrow) int; if (p) *p = 1; delete p; }

int default_initialised_bad() { Plain *p = new Plain; int v = p->value; delete p; return v; } // expect: uninitialized-read
int value_initialised_ok() { Plain *p = new Plain(); int v = p->value; delete p; return v; }

void placement_bad() { alignas(Owner) char room[sizeof(Owner)]; new (room) Owner; } // expect: memory-leak
void placement_ok() { alignas(Owner) char room[sizeof(Owner)]; (new (room) Owner)->~Owner(); }

void shallow_copy_bad() { Owner a; Owner b = a; } // expect: double-free

struct Mover {
    int *cell = new int(0);
    Mover() = default;
    Mover(Mover &&other) : cell(other.cell) { other.cell = nullptr; }
    ~Mover() { delete cell; }
};
int moved_from_bad() { Mover a; Mover b(static_cast<Mover &&>(a)); return *a.cell; } // expect: null-dereference
int moved_to_ok() { Mover a; Mover b(static_cast<Mover &&>(a)); return *b.cell; }

int temporary_bad() { int *p = Owner().cell; return *p; } // expect: use-after-free
int extended_temporary_ok() { const Owner &kept = Owner(); return *kept.cell; }

Plain &instance() { static Plain *only = new Plain(); return *only; }
int static_local_ok() { return instance().value + instance().value; }
