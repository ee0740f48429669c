#include <cstdio>
#include <memory>
#include <optional>

struct Node : std::enable_shared_from_this<Node> { int value = 0; std::shared_ptr<Node> next; std::weak_ptr<Node> previous; };
void keep(std::shared_ptr<Node> node);

int reset_bad() { auto owner = std::make_unique<int>(1); int *p = owner.get(); owner.reset(); return *p; } // expect: use-after-free
int moved_bad() { auto a = std::make_unique<int>(1); auto b = std::move(a); return *a; } // expect: null-dereference
int moved_ok() { auto a = std::make_unique<int>(1); auto b = std::move(a); return *b; }
void released_bad() { auto owner = std::make_unique<int>(1); owner.release(); } // expect: memory-leak
void released_ok() { auto owner = std::make_unique<int>(1); delete owner.release(); }
void two_owners_bad() { int *p = new int; std::unique_ptr<int> a(p), b(p); } // expect: double-free
void array_bad() { std::unique_ptr<int> owner(new int[2]); } // expect: invalid-free
void array_ok() { std::unique_ptr<int[]> owner(new int[2]); }
void deleter_ok() { std::unique_ptr<FILE, int (*)(FILE *)> file(fopen("a", "r"), fclose); }

int last_owner_bad() { auto a = std::make_shared<Node>(); Node *p = a.get(); a.reset(); return p->value; } // expect: use-after-free
int other_owner_ok() { auto a = std::make_shared<Node>(); auto b = a; Node *p = a.get(); a.reset(); return p->value; }
int both_owners_bad() {
    Node *p = new Node;
    { std::shared_ptr<Node> a(p); auto b = a; }
    return p->value; // expect: use-after-free
}
void two_counts_bad() { int *p = new int; std::shared_ptr<int> a(p), b(p); } // expect: double-free
int empty_bad() { std::shared_ptr<Node> none; return none->value; } // expect: null-dereference
int copy_of_input_ok(const std::shared_ptr<Node> &a) { { auto b = a; } return a->value; }
int unknown_count_ok(std::shared_ptr<Node> &a) { Node *p = a.get(); a.reset(); return p->value; }
int kept_elsewhere_ok() { auto a = std::make_shared<Node>(); Node *p = a.get(); keep(a); a.reset(); return p->value; }
int from_this_ok() { auto a = std::make_shared<Node>(); auto b = a->shared_from_this(); a.reset(); return b->value; }
void shared_deleter_ok() { std::shared_ptr<int> owner(new int[2], [](int *p) { delete[] p; }); }
int linked_ok() {
    auto head = std::make_shared<Node>();
    head->next = std::make_shared<Node>();
    head->next->previous = head;
    return head->next->previous.lock()->value;
}
int chain_ok(int n) {
    std::shared_ptr<Node> head = std::make_shared<Node>();
    for (int i = 0; i < n; i++) { auto node = std::make_shared<Node>(); node->next = head; head = node; }
    return head->value;
}

int expired_bad() { std::weak_ptr<Node> weak; { auto a = std::make_shared<Node>(); weak = a; } return weak.lock()->value; } // expect: null-dereference
int expired_ok() { std::weak_ptr<Node> weak; { auto a = std::make_shared<Node>(); weak = a; } auto b = weak.lock(); return b ? b->value : 0; }

static std::optional<int> half(int n) { if (n % 2) return std::nullopt; return n / 2; }
int nothing_bad() { std::optional<int> none; return *none; } // expect: null-dereference
int odd_bad() { return *half(3); } // expect: null-dereference
int known_even_ok(int n) { return *half(n & 6); }
int tested_wrongly_bad(const std::optional<int> &maybe) { return maybe ? 0 : *maybe; } // expect: null-dereference
int cleared_bad() { std::optional<int> maybe = 1; maybe.reset(); return *maybe; } // expect: null-dereference
int tested_ok(int n) { auto result = half(n); return result ? *result : half(n + 1).value_or(0); }
int emptied_bad() { std::optional<std::unique_ptr<int>> box = std::make_unique<int>(1); int *p = box->get(); box.reset(); return *p; } // expect: use-after-free
