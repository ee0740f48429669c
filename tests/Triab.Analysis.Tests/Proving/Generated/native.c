// Runs each program of "programs.c" on every sequence of answers from any(), each run in a process of its own. Build it with
// AddressSanitizer. It prints a line for each program: "fails", or else a mask of the functions that returned.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { FAILED = 70 };

static struct run { unsigned long long answers, returned; int asked; } *run;

// A program ends with no pointer left in a global, so a block that is still live is lost.
static int live;
static void *counted_calloc(size_t count, size_t bytes) { live++; return calloc(count, bytes); }
static void counted_free(void *block) { live -= block != NULL; free(block); }

int __VERIFIER_nondet_int(void) { return run->answers >> run->asked++ & 1; }

#define calloc counted_calloc
#define free counted_free
#define RETURNS(function) run->returned |= 1ULL << function
#include "programs.c"

static int (*const programs[])(void) = {PROGRAMS};

const char *__asan_default_options(void) { return "detect_leaks=0:detect_stack_use_after_return=1:max_uar_stack_size_log=16"; }

// Writing a report would take longer than the run.
void __asan_on_error(void) { _exit(FAILED); }

static void on_signal(int number) { _exit(FAILED); }

static int fails(int (*program)(void))
{
    int status = -1;
    run->asked = 0;
    if (fork() == 0) {
        program();
        _exit(live ? FAILED : 0);
    }
    if (wait(&status) < 0 || !WIFEXITED(status) || (WEXITSTATUS(status) != 0 && WEXITSTATUS(status) != FAILED))
        exit(1);
    return WEXITSTATUS(status) == FAILED;
}

// Turns the last "no" of the run into "yes", and forgets the answers after it. 0 once there is none.
static int has_next_answers(void)
{
    int last = run->asked - 1;
    while (last >= 0 && run->answers >> last & 1)
        last--;
    if (last >= 0)
        run->answers = (run->answers & ((1ULL << last) - 1)) | 1ULL << last;
    return last >= 0;
}

int main(void)
{
    run = mmap(NULL, sizeof *run, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    signal(SIGSEGV, on_signal);
    signal(SIGILL, on_signal);
    signal(SIGTRAP, on_signal);
    for (size_t index = 0; index < sizeof programs / sizeof *programs; index++) {
        int failed;
        *run = (struct run){0};
        do
            failed = fails(programs[index]);
        while (!failed && has_next_answers());
        printf(failed ? "fails\n" : "%llu\n", run->returned);
    }
    return 0;
}
