// Attributes on C++ functions, in namespaces and in the standard's syntax.
#include "../c/annotations.h"

namespace net::routes {
[[gnu::nonnull(1)]] int add(const char *name, int cost);
int add(const char *name);
}

int qualified_bad() { return net::routes::add(nullptr, 1); } // expect: null-dereference
int overload_ok() { return net::routes::add(nullptr); }
int from_c_bad() { return frame_named("top", nullptr)->id; } // expect: null-dereference
