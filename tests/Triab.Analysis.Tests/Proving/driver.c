// Runs a program, whose main, allocators and abort are renamed, on many random inputs. Build it with AddressSanitizer.
// The exit status is 0 unless some run has a fault or returns with a block still allocated.
#undef main
#undef malloc
#undef calloc
#undef realloc
#undef free
#undef abort
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

enum {  MOST_CALLS = 3000, MOST_HANGS = 3 };

int program(void);

static sigjmp_buf given_up;
static int run, live, calls, hangs, zero_every, spread, may_fail;

const char *__asan_default_options(void) { return "allocator_may_return_null=1:max_allocation_size_mb=64:detect_leaks=0:symbolize=0:detect_stack_use_after_return=1"; }

_Noreturn void trial_abort(void) { siglongjmp(given_up, 1); }

static void count_call(void)
{
    if (++calls > MOST_CALLS)
        trial_abort();
}

static void on_hang(int signal)
{
    hangs++;
    trial_abort();
}

int __VERIFIER_nondet_int(void)
{
    count_call();
    return rand() % zero_every == 0 ? 0 : rand() % spread - 2;
}

void *trial_malloc(size_t size)
{
    count_call();
    if (may_fail && rand() % 8 == 0)
        return NULL;
    void *block = malloc(size);
    live += block != NULL;
    return block;
}

void *trial_calloc(size_t count, size_t size)
{
    void *block = count < 1 << 24 ? trial_malloc(count * size) : NULL;
    return block ? memset(block, 0, count * size) : NULL;
}

void *trial_realloc(void *block, size_t size)
{
    if (!block)
        return trial_malloc(size);
    live -= size == 0;
    return realloc(block, size);
}

void trial_free(void *block)
{
    live -= block != NULL;
    free(block);
}

int main(void)
{
    signal(SIGVTALRM, on_hang);
    for (run = 0; run < RUNS && hangs < MOST_HANGS * (1 + RUNS / 400); run++) {
        srand(run);
        live = calls = 0;
        zero_every = 2 << rand() % 5;
        spread = (int[]){5, 12, 100}[rand() % 3];
        may_fail = rand() % 4 == 0;
        setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = 30000}, NULL);
        if (sigsetjmp(given_up, 1) == 0 && (program(), live != 0))
            return 1;
    }
    return 0;
}
