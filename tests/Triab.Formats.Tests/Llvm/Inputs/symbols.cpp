#include <string>
#include <vector>

namespace outer { namespace {
int hidden() { return 1; }
}
struct Base { virtual ~Base(); virtual int size() const; static int count; int id; };
template <class T> struct Box : Base {
    T content;
    bool operator<(const Box &) const { return hidden(); }
    template <class U> void operator<<(U) {}
};
Base::~Base() {}
int Base::count;
void declared(std::vector<int> &);
}

std::string text(outer::Box<long> &box) {
    std::vector<int> all;
    all.push_back(box < box);
    box << 1;
    outer::declared(all);
    delete new outer::Box<long>;
    return [] { return std::string("lambda"); }();
}
