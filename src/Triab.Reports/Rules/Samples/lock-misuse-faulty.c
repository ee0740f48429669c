#include <pthread.h>

struct account { pthread_mutex_t lock; int balance; };

int withdraw(struct account *a, int amount)
{
    pthread_mutex_lock(&a->lock);
    if (a->balance < amount)
        return -1; /* the lock is still held */
    a->balance -= amount;
    pthread_mutex_unlock(&a->lock);
    return 0;
}
