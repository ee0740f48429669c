#include <map>
#include <memory>
#include <string>
#include <vector>
void keep(std::string text);
void show(const std::string &text);
void fill(std::string &text);
bool more();

struct Shelf {
    std::unique_ptr<int> top, bottom;
    explicit Shelf(std::unique_ptr<int> item);
};
Shelf::Shelf(std::unique_ptr<int> item) : top(std::move(item)) { bottom = std::move(item); } // expect: use-after-move

std::size_t read_bad(std::string &to, std::string from) { to = std::move(from); return from.size(); } // expect: use-after-move
std::size_t read_ok(std::string &to, std::string from) { to = std::move(from); return to.size(); }
void passed_bad(std::string text) { keep(std::move(text)); show(text); } // expect: use-after-move
void copied_bad(std::string text) { keep(std::move(text)); keep(text); } // expect: use-after-move
void loop_bad(std::string text) { while (more()) keep(std::move(text)); } // expect: use-after-move
void loop_ok() { while (more()) { std::string text = "a"; keep(std::move(text)); } }
void refilled_ok(std::string text) { keep(std::move(text)); fill(text); show(text); }
void assigned_ok(std::string text) { keep(std::move(text)); text = "b"; show(text); }
void cleared_ok(std::string text) { while (more()) { keep(std::move(text)); text.clear(); } }
void either_ok(std::string text, bool keeps) { if (keeps) keep(std::move(text)); if (!keeps) show(text); }
void swapped_ok(std::vector<int> &one, std::vector<int> &other) { std::swap(one, other); one.size(); other.size(); }

int *stored_bad(std::vector<std::unique_ptr<int>> &all, std::unique_ptr<int> one) {
    all.push_back(std::move(one));
    return one.get(); // expect: use-after-move
}
bool tested_ok(std::vector<std::unique_ptr<int>> &all, std::unique_ptr<int> one) { all.push_back(std::move(one)); return !one; }
void declined_ok(std::map<int, std::string> &all, std::string text) { if (!all.try_emplace(1, std::move(text)).second) show(text); }

struct Named {
    std::string name;
    explicit Named(std::string &&text) : name(std::move(text)) {}
    std::size_t length() const { return name.size(); }
};
struct Copied {
    std::string name;
    explicit Copied(const std::string &text) : name(text) {}
};
void forwarded_bad(std::string text) { auto named = std::make_unique<Named>(std::move(text)); show(text); } // expect: use-after-move
void forwarded_to_copy_ok(std::string text) { auto copied = std::make_unique<Copied>(std::move(text)); show(text); }
std::size_t own_class_bad(Named one) { Named other = std::move(one); return one.length(); } // expect: use-after-move

struct Titled : Named {
    std::string title;
    Titled(Titled &&other);
};
Titled::Titled(Titled &&other) : Named(std::move(other)), title(std::move(other.title)) {}
