// A program that sets the type of a mutex may take one twice. It must still release it as often.
#include <pthread.h>

static pthread_mutex_t lock;

void set_up(pthread_mutexattr_t *type)
{
    pthread_mutexattr_settype(type, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&lock, type);
}

static void inner(int *n) { pthread_mutex_lock(&lock); ++*n; pthread_mutex_unlock(&lock); }
void outer_ok(int *n) { pthread_mutex_lock(&lock); inner(n); pthread_mutex_unlock(&lock); }

void outer_bad(int *n)
{
    pthread_mutex_lock(&lock);
    inner(n);
    if (*n > 9) return; // expect: lock-misuse
    pthread_mutex_unlock(&lock);
}
