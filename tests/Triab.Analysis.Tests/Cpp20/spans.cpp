#include <array>
#include <span>
#include <vector>

std::span<int> local_bad() {
    std::array<int, 4> points{};
    return points; // expect: use-after-scope
}
int outlived_bad() { std::span<int> view; { std::vector<int> points(3); view = points; } return view[1]; } // expect: use-after-free
int within_ok() { std::vector<int> points(3); std::span<int> view = points; return view[1]; }
