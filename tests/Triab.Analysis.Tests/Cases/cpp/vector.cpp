#include <memory>
#include <string>
#include <vector>

int reference_bad(std::vector<int> &v) { int &first = v[0]; v.push_back(1); return first; } // expect: use-after-free
int reference_ok(std::vector<int> &v) { v.push_back(1); int &first = v[0]; return first; }
void own_element_ok(std::vector<int> &v) { v.push_back(v[0]); }

int local_bad() { std::vector<int> v{1, 2}; int *p = v.data(); v.emplace_back(3); return *p; } // expect: use-after-free
int vacated_ok() { std::vector<int> v{1, 2}; int *p = v.data(); v.pop_back(); v.push_back(3); return *p; }

static void add(std::vector<int> &v, int value) { v.push_back(value); }
int through_callee_bad() { std::vector<int> v(1); int &first = v.front(); add(v, 1); return first; } // expect: use-after-free
int reserved_ok(int n) {
    std::vector<int> v;
    v.reserve(n + 1);
    v.push_back(0);
    int &first = v.front();
    for (int i = 0; i < n; i++) add(v, i);
    return first;
}
int reserved_too_little_bad() {
    std::vector<int> v;
    v.reserve(1);
    v.push_back(0);
    int &first = v.front();
    v.push_back(1);
    return first; // expect: use-after-free
}
int capacity_tested_ok(std::vector<int> &v) { int &first = v[0]; if (v.size() < v.capacity()) v.push_back(1); return first; }

void growing_in_loop_bad(std::vector<int> &v) { for (int x : v) if (x > 0) v.push_back(-x); } // expect: use-after-free
void growing_by_index_ok(std::vector<int> &v) { for (size_t i = 0, n = v.size(); i < n; i++) v.push_back(-v[i]); }

int insert_bad(std::vector<int> &v) { auto it = v.begin(); v.insert(it, 1); return *it; } // expect: use-after-free
int insert_ok(std::vector<int> &v) { auto it = v.begin(); it = v.insert(it, 1); return *it; }
void erase_ok(std::vector<int> &v) { for (auto it = v.begin(); it != v.end();) it = *it ? it + 1 : v.erase(it); }

int resize_bad() { std::vector<int> v(2); int &first = v[0]; v.resize(9); return first; } // expect: use-after-free
int shrink_ok() { std::vector<int> v(9); int &first = v[0]; v.resize(2); return first; }

int destroyed_bad() { int *p; { std::vector<int> v(2); p = v.data(); } return *p; } // expect: use-after-free
int moved_ok() { std::vector<int> kept; int *p; { std::vector<int> v(2); p = v.data(); kept = std::move(v); } return *p; }

int empty_bad() { std::vector<int> v; return v[0]; } // expect: null-dereference
int past_the_end_bad() { std::vector<int> v(3); return v[3]; } // expect: out-of-bounds
int last_ok() { std::vector<int> v(3); v.push_back(1); return v[3] + v.back(); }
int filled_by_loop_ok(int n) { std::vector<int> v; for (int i = 0; i < n; i++) v.push_back(i); return v.back(); }

void lost_bad() { auto *v = new std::vector<int>(3); v->push_back(1); } // expect: memory-leak

int owners_ok() {
    std::vector<std::unique_ptr<int>> owners;
    auto owner = std::make_unique<int>(1);
    int *p = owner.get();
    owners.push_back(std::move(owner));
    owners.emplace_back(new int(2));
    return *p;
}
int sharers_ok(std::vector<std::shared_ptr<int>> &all) {
    int *p;
    { auto one = std::make_shared<int>(1); p = one.get(); all.push_back(one); }
    return *p;
}
bool bits_ok(int n) { std::vector<bool> bits(n); bits.push_back(true); bits[0] = false; return bits.back(); }
