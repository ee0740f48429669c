#include <pthread.h>

struct account { pthread_mutex_t lock; int balance; };

int withdraw(struct account *a, int amount)
{
    pthread_mutex_lock(&a->lock);
    int status = a->balance < amount ? -1 : 0;
    if (status == 0)
        a->balance -= amount;
    pthread_mutex_unlock(&a->lock);
    return status;
}
