#include <memory>
#include <stdexcept>
#include <vector>

struct Failure {};
struct Timeout : Failure {};
void unknown();
static void check(int n) { if (n < 0) throw std::invalid_argument("negative"); }

void thrown_past_bad(int n) {
    int *p = new int;
    if (n < 0) throw Failure(); // expect: memory-leak
    delete p;
}
void thrown_by_callee_bad(int n) {
    int *p = new int;
    check(n); // expect: memory-leak
    delete p;
}
void callee_cannot_throw_ok() { int *p = new int; check(1); delete p; }
void unwinding_ok(int n) { std::unique_ptr<int> p(new int); check(n); }
void rethrown_ok(int n) {
    int *p = new int;
    try { check(n); } catch (...) { delete p; throw; }
    delete p;
}

// Almost any call might throw, which alone is no finding.
void might_throw_ok(std::vector<int> &v) { int *p = new int; unknown(); v.at(3) = 1; delete p; }

void caught_by_base_ok() {
    int *p = new int;
    try { throw Timeout(); } catch (int) { delete p; } catch (const Failure &) {}
    delete p;
}
void caught_by_base_bad() {
    int *p = new int;
    try { throw Timeout(); } catch (const Failure &) { delete p; }
    delete p; // expect: double-free
}
void caught_as_standard_ok(int n) {
    int *p = new int;
    try { check(n); } catch (const std::exception &) {}
    delete p;
}
void not_caught_bad(int n) {
    int *p = new int;
    try { check(n); } catch (const std::runtime_error &) {}
    delete p;
} // expect: memory-leak

void handler_bad() {
    int *p = new int;
    try { unknown(); } catch (...) { delete p; }
    delete p; // expect: double-free
}
void handler_ok() {
    int *p = new int;
    try { unknown(); } catch (const Failure &) { delete p; return; }
    delete p;
}

struct Checked { explicit Checked(int n) { check(n); } };
void constructor_throws_ok(int n) { delete new Checked(n); }

struct HalfBuilt {
    int *cell;
    explicit HalfBuilt(int n) : cell(new int) { check(n); }
    ~HalfBuilt() { delete cell; }
};
void half_built_bad(int n) { HalfBuilt object(n); } // expect: memory-leak
