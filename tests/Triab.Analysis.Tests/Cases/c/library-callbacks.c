// A library function that calls the program back may change its globals, and nothing else.
#include <pthread.h>
#include <stdlib.h>

static int cell;
static int *last;

static int compare(const void *left, const void *right) { last = &cell; return *(const int *)left - *(const int *)right; }
static void initialise(void) { last = &cell; }
static void *work(void *job) { last = &cell; free(job); return NULL; }

int sorted_ok(int *numbers) { last = NULL; qsort(numbers, 2, sizeof *numbers, compare); return *last; }
int searched_ok(int *numbers) { last = NULL; return bsearch(&cell, numbers, 2, sizeof *numbers, compare) ? *last : 0; }
int once_ok(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!last) pthread_once(&once, initialise);
    return *last;
}
int at_exit_bad(void) { last = NULL; atexit(initialise); return *last; } // expect: null-dereference
int local_bad(int *numbers) {
    int *none = NULL;
    qsort(numbers, 2, sizeof *numbers, compare);
    return *none; // expect: null-dereference (certain)
}

int started_ok(void) {
    pthread_t thread;
    void *job = malloc(8);
    last = NULL;
    if (pthread_create(&thread, NULL, work, job) != 0) {
        free(job);
        return -1;
    }
    pthread_join(thread, NULL);
    return *last;
}
int not_started_bad(void) {
    pthread_t thread;
    void *job = malloc(8);
    if (pthread_create(&thread, NULL, work, job) != 0)
        return -1; // expect: memory-leak
    return 0;
}
