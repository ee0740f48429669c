/* A call through a null pointer leaves no frame for its caller. This steps back to the call before the sanitizer reports it. */
#ifdef __x86_64__
#define _GNU_SOURCE
#include <signal.h>
#include <ucontext.h>

static struct sigaction sanitizer;

static void on_fault(int number, siginfo_t *info, void *context)
{
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    if (registers[REG_RIP] == 0) {
        registers[REG_RIP] = *(greg_t *)registers[REG_RSP] - 1;
        registers[REG_RSP] += sizeof(greg_t);
    }
    sanitizer.sa_sigaction(number, info, context);
}

__attribute__((constructor)) static void watch_faults(void)
{
    struct sigaction own;
    sigaction(SIGSEGV, 0, &sanitizer);
    own = sanitizer;
    own.sa_sigaction = on_fault;
    if (sanitizer.sa_flags & SA_SIGINFO)
        sigaction(SIGSEGV, &own, 0);
}
#endif
