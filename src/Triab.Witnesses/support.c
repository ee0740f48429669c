/* What every witness has. It includes no header, as the stubs below have the machine's types and not the library's. */
#define touch(pointer, bytes) witness_touch((char *)(pointer), (bytes), 0)
#define clear(pointer, bytes) witness_touch((char *)(pointer), (bytes), 1)
#define touch_text(text) ((void)(witness_sink = __builtin_strlen((char *)(text))))
/* Valgrind sees an uninitialised value only where it decides a branch. */
#define use(value) ((value) ? (void)(witness_sink = 0) : (void)0)
#define witness_errno (*__errno_location())
#define FORMAT(format) \
    do { __builtin_va_list list; __builtin_va_start(list, format); witness_sink = __builtin_vsnprintf(0, 0, format, list); } while (0)

extern void *stdin, *stdout, *stderr;
int *__errno_location(void);
void _Exit(int);
void throw_runtime_error(const char *) __asm__("_ZSt21__throw_runtime_errorPKc");
int fputs(const char *, void *);
static int witness_refused; /* A stub has denied the program memory or a file. */
static volatile long witness_sink;
static struct witness_kept { struct witness_kept *next; void *pointer; int is_given; } *witness_kept;

/* The sanitizer's own start may have set it. */
__attribute__((constructor)) static void witness_start(void) { witness_errno = 0; }

/* Makes a block reachable, so that it is no leak. */
void witness_keep(void *pointer)
{
    struct witness_kept *entry = __builtin_malloc(sizeof *entry);
    entry->next = witness_kept;
    entry->pointer = pointer;
    entry->is_given = 0;
    witness_kept = entry;
}

void *witness_block(unsigned long bytes)
{
    void *block = __builtin_calloc(1, bytes);
    witness_keep(block);
    witness_kept->is_given = 1;
    return block;
}

static void witness_touch(volatile char *pointer, long bytes, int writes)
{
    long index;
    for (index = 0; index < bytes; index++) {
        if (writes)
            pointer[index] = 0;
        else
            witness_sink = pointer[index];
    }
}

void witness_read(void *pointer) { touch(pointer, pointer != 0); }

long witness_idle(void) { return 0; }

void witness_use(long value) { use(value); }

static void close_stream(void *stream)
{
    touch(stream, stream == 0);
    ledger_close_stream(stream);
    if (stream != stdin && stream != stdout && stream != stderr)
        __builtin_free(stream);
}

static void tell(const char *name, const char *ending)
{
    fputs("witness: the program called ", stderr);
    fputs(name, stderr);
    fputs(ending, stderr);
}

/* The program ends itself, which is no fault. What its stack still holds is no leak. */
static void leave(const char *name)
{
    tell(name, "\n");
    _Exit(0);
}

/* To abort is a fair answer only to a failure. */
static void give_up(void)
{
    if (witness_refused)
        leave("abort");
    __builtin_abort();
}

/* For a call that the path does not plan: a valid block at first, and then null, which ends a loop over results. */
static void *spare(int calls) { return calls <= 64 ? witness_block(1024) : 0; }
