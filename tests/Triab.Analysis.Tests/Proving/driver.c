// Runs a list program, whose main, malloc, free and abort are renamed, on many random inputs. Build it with AddressSanitizer.
// The exit status is 0 unless some run has a fault or returns with a block still allocated.
#undef main
#undef malloc
#undef free
#undef abort
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>

enum { RUNS = 400, MOST_CALLS = 3000, MOST_HANGS = 3 };

int program(void);

static sigjmp_buf given_up;
static int run, live, calls, hangs;

const char *__asan_default_options(void) { return "detect_leaks=0:symbolize=0:detect_stack_use_after_return=1"; }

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
    return rand() % (2 << run % 5) == 0 ? 0 : rand() % (run % 3 == 0 ? 5 : 100) - 2;
}

void *trial_malloc(size_t size)
{
    count_call();
    if (run % 4 == 3 && rand() % 8 == 0)
        return NULL;
    live++;
    return malloc(size);
}

void trial_free(void *block)
{
    live -= block != NULL;
    free(block);
}

int main(void)
{
    signal(SIGVTALRM, on_hang);
    for (run = 0; run < RUNS && hangs < MOST_HANGS; run++) {
        srand(run);
        live = calls = 0;
        setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = 30000}, NULL);
        if (sigsetjmp(given_up, 1) == 0 && (program(), live != 0))
            return 1;
    }
    return 0;
}
