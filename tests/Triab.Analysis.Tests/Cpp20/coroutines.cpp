#include <coroutine>
#include <exception>
struct Numbers {
    struct promise_type {
        int current = 0;
        Numbers get_return_object() { return Numbers{std::coroutine_handle<promise_type>::from_promise(*this)}; }
        std::suspend_always initial_suspend() noexcept { return {}; }
        std::suspend_always final_suspend() noexcept { return {}; }
        std::suspend_always yield_value(int n) { current = n; return {}; }
        void return_void() {}
        void unhandled_exception() { std::terminate(); }
    };
    std::coroutine_handle<promise_type> frame;
    explicit Numbers(std::coroutine_handle<promise_type> started) : frame(started) {}
    Numbers(const Numbers &) = delete;
    ~Numbers() { frame.destroy(); }
    int next() { frame.resume(); return frame.promise().current; }
};
struct Mailbox { int *letter; };

Numbers count_ok(int n) { for (int i = 0; i < n; i++) co_yield i; }
Numbers freed_bad() { int *cell = new int(1); delete cell; co_yield 0; co_yield *cell; } // expect: use-after-free
Numbers freed_last_ok() { int *cell = new int(1); co_yield *cell; delete cell; }
Numbers lost_bad() { int *cell = new int(1); co_yield *cell; } // expect: memory-leak
Numbers filled_meanwhile_ok(Mailbox *box) { box->letter = nullptr; co_yield 0; co_yield *box->letter; }

Numbers consume(int *cell) { co_yield *cell; delete cell; }
int not_yet_run_ok() { int *cell = new int(1); Numbers later = consume(cell); return *cell + later.next(); }
