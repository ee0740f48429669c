/*
 * No sanitizer follows descriptors, mappings or locks, so the stubs keep a ledger of them. Each entry is a heap block, which makes
 * AddressSanitizer remember where the program got it.
 */
#define WITNESS_LEDGER
void __sanitizer_print_stack_trace(void);
void __asan_describe_address(void *);
int __sanitizer_get_ownership(const volatile void *);
unsigned long __sanitizer_get_allocated_size(const volatile void *);

enum ledger_kind { LEDGER_HANDLE, LEDGER_LOCK };
static struct ledger_entry { struct ledger_entry *older; enum ledger_kind kind; long key; int count; void *adopter; } *ledger;

static struct ledger_entry *ledger_find(enum ledger_kind kind, long key)
{
    struct ledger_entry *entry = ledger;
    while (entry && (entry->kind != kind || entry->key != key))
        entry = entry->older;
    return entry;
}

static void ledger_add(enum ledger_kind kind, long key, int count)
{
    struct ledger_entry *entry = __builtin_calloc(1, sizeof *entry);
    entry->older = ledger;
    entry->kind = kind;
    entry->key = key;
    entry->count = count;
    ledger = entry;
}

static void ledger_heading(const char *fault)
{
    fputs("ERROR: Ledger: ", stderr);
    fputs(fault, stderr);
    fputs("\n", stderr);
}

static void ledger_fail(const char *fault)
{
    ledger_heading(fault);
    __sanitizer_print_stack_trace();
    _Exit(1);
}

static long handle_open(long handle)
{
    ledger_add(LEDGER_HANDLE, handle, 1);
    return handle;
}

/* One that the ledger has not seen came from the caller, and is open. */
static void handle_use(long handle, const char *fault)
{
    struct ledger_entry *entry = ledger_find(LEDGER_HANDLE, handle);
    if (LEDGER_WATCHES_USES && entry && entry->count == 0)
        ledger_fail(fault);
}

static void handle_close(long handle)
{
    handle_use(handle, "double-close");
    if (handle > 0)
        ledger_add(LEDGER_HANDLE, handle, 0);
}

static void *handle_adopt(void *stream, long handle)
{
    ledger_add(LEDGER_HANDLE, handle, 1);
    ledger->adopter = stream;
    return stream;
}

static void ledger_close_stream(void *stream)
{
    struct ledger_entry *entry;
    for (entry = ledger; entry; entry = entry->older)
        if (stream && entry->adopter == stream) {
            entry->adopter = 0;
            handle_close(entry->key);
        }
}

static void lock_take(void *lock, int is_recursive)
{
    struct ledger_entry *entry = ledger_find(LEDGER_LOCK, (long)lock);
    if (LEDGER_WATCHES_LOCKS && entry && entry->count > 0 && !is_recursive)
        ledger_fail("double-lock");
    ledger_add(LEDGER_LOCK, (long)lock, entry && entry->count > 0 ? entry->count + 1 : 1);
}

/* One that the ledger has not seen is held by the caller. */
static void lock_give(void *lock)
{
    struct ledger_entry *entry = ledger_find(LEDGER_LOCK, (long)lock);
    if (LEDGER_WATCHES_LOCKS && entry && entry->count == 0)
        ledger_fail("double-unlock");
    ledger_add(LEDGER_LOCK, (long)lock, entry ? entry->count - 1 : 0);
}

/* Whether a value is the handle, or leads to it through so many heap blocks. */
static int ledger_reaches(char *value, long handle, int depth)
{
    unsigned long offset, bytes;
    if ((long)value == handle || (int)(long)value == handle)
        return 1;
    bytes = depth > 0 && __sanitizer_get_ownership(value) ? __sanitizer_get_allocated_size(value) : 0;
    for (offset = 0; offset + sizeof(int) <= bytes; offset += sizeof(int))
        if (*(int *)(value + offset) == handle
            || (offset % 8 == 0 && offset + 8 <= bytes && ledger_reaches(*(char **)(value + offset), handle, depth - 1)))
            return 1;
    return 0;
}

static int ledger_is_lost(struct ledger_entry *entry)
{
    struct witness_kept *kept = witness_kept;
    while (kept && !ledger_reaches(kept->pointer, entry->key, 3))
        kept = kept->next;
    return !kept && !entry->adopter;
}

__attribute__((destructor)) static void ledger_settle(void)
{
    struct ledger_entry *entry;
    int is_faulty = 0;
    for (entry = ledger; entry; entry = entry->older)
        if (entry->count > 0 && entry == ledger_find(entry->kind, entry->key)
            && (entry->kind == LEDGER_LOCK ? LEDGER_WATCHES_KEPT_LOCKS : LEDGER_WATCHES_LEAKS && ledger_is_lost(entry))) {
            ledger_heading(entry->kind == LEDGER_LOCK ? "lock-still-held" : "handle-leak");
            __asan_describe_address(entry);
            is_faulty = 1;
        }
    if (is_faulty)
        _Exit(1);
}
