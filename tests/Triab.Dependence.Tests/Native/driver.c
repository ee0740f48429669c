// Follows many generated programs and their table, and runs each in a process of its own. It prints a hash of what each run showed.
#include <sys/mman.h>
#include <sys/wait.h>

enum { RUNS = 2, KEPT = 8 };

static struct { unsigned long hash, notes; } *shown;
static action *kept[KEPT];
static int kept_count;

void note(int value) {
    shown->hash = shown->hash * 1000003 + (unsigned)value + 1;
    shown->notes++;
}

void _assert(int ok, int code) {
    note(ok);
    note(code);
}

void keep(action *callback) {
    if (kept_count < KEPT)
        kept[kept_count++] = callback;
}

int fire(int value) {
    int own = 0;
    for (int i = 0; i < kept_count; i++)
        value = kept[i](value, i, 2, &own);
    return value;
}

static void run(const struct program *program, int a, int b) {
    rewind(stdin);
    rewind(stdout);
    errno = 0;
    // The loader would run every program's constructor and destructor, so this does it for the one.
    if (program->destructor)
        atexit(program->destructor);
    program->constructor();
    for (int call = 0; call < program->calls; call++) {
        int result = program->entry(a + call, b);
        if (program->shows_result)
            note(result), note(ftell(stdout));
    }
    exit(0);
}

const char *__asan_default_options(void) { return "allocator_may_return_null=1:detect_leaks=0"; }

int main(void) {
    static const char input[] = "3141592653589793238462643383279502884197169399375105820974944592";
    int report = dup(1);
    shown = mmap(NULL, sizeof *shown, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (dup2(fileno(tmpfile()), 0) < 0 || dup2(fileno(tmpfile()), 1) < 0 || write(0, input, sizeof input - 1) < 0)
        return 2;
    for (unsigned index = 0; index < sizeof programs / sizeof *programs; index++) {
        shown->hash = shown->notes = 0;
        int failures = 0;
        for (int round = 0, status; round < RUNS; round++) {
            if (fork() == 0)
                run(&programs[index], 3 * round, 2 - round);
            failures += wait(&status) < 0 || status != 0;
        }
        dprintf(report, "%d %lu %lx\n", failures, shown->notes, shown->hash);
    }
    return 0;
}
