#include <cstdlib>

int stale_driver(int *block) {
    std::free(block);
    return *block; // expect: use-after-free
}
