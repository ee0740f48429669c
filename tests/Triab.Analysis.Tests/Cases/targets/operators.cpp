// Needs no C++ library, so it also runs under Microsoft's ABI.
namespace std {
struct nothrow_t {};
extern const nothrow_t nothrow;
}
void *operator new(__SIZE_TYPE__ size, const std::nothrow_t &) noexcept;

int single_ok() { int *cell = new int(1); int value = *cell; delete cell; return value; }
void array_ok() { int *cells = new int[4]; delete[] cells; }
void lost_bad() { int *cell = new int(1); } // expect: memory-leak
int stale_bad() { int *cell = new int(1); delete cell; return *cell; } // expect: use-after-free
void mismatched_bad() { int *cells = new int[4]; delete cells; } // expect: invalid-free
void unchecked_bad() { int *cell = new (std::nothrow) int; *cell = 1; delete cell; } // expect: null-dereference

// A pointer to a member function is a pair of words in most ABIs, and is chosen as one value.
struct Result {
    int code;
    bool failed() const { return code != 0; }
    typedef bool (Result::*Truth)() const;
    operator Truth() const { return !failed() ? &Result::failed : nullptr; }
};
int truth_ok(const Result &result) {
    int cell = 1;
    int *value = result.failed() ? nullptr : &cell;
    if (result) return *value;
    return 0;
}
int truth_bad() {
    Result result{1};
    int *value = nullptr;
    if (result) return 0;
    return *value; // expect: null-dereference
}
