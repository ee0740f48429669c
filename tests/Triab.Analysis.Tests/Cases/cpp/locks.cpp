// The C++ library's locks and guards.
#include <condition_variable>
#include <mutex>

struct Queue {
    std::mutex mutex;
    std::recursive_mutex outer;
    std::condition_variable filled;
    int length = 0;

    int size() { std::lock_guard<std::mutex> guard(mutex); return length; }
    int depth() { std::lock_guard<std::recursive_mutex> guard(outer); return length; }
};

int take_ok(Queue &queue)
{
    std::unique_lock<std::mutex> guard(queue.mutex);
    if (queue.length < 0) return -1;
    while (queue.length == 0) queue.filled.wait(guard);
    return --queue.length;
}

int nested_ok(Queue &queue)
{
    std::lock_guard<std::recursive_mutex> guard(queue.outer);
    return queue.depth();
}

int nested_bad(Queue &queue)
{
    std::lock_guard<std::mutex> guard(queue.mutex);
    return queue.size(); // expect: lock-misuse
}

int by_hand_bad(Queue &queue)
{
    queue.mutex.lock();
    if (queue.length == 0) return -1; // expect: lock-misuse
    queue.length--;
    queue.mutex.unlock();
    return 0;
}
