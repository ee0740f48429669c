// One function for each row of the rank table, beside a twin that the row must not hide.
#include <stdlib.h>

struct item { int key; struct item *next; };
struct text { int kind; int length; char *bytes; };
struct options { int deep; };
void apply(struct options *options);
void report(const char *format, ...);
int more(void);

static struct item *find(struct item *item, int key) {
    while (item && item->key != key) item = item->next;
    return item;
}
int callee_case_ok(struct item *list) {
    return find(list, 7)->key; // latent: callee-case
}
int callee_case_bad(struct item *list) {
    struct item *item = find(list, 7);
    int key = item->key; // expect: null-dereference
    return item ? key : 0;
}

#define ENSURE(condition) do { if (!(condition)) { report("broken: %s", #condition); return -1; } } while (0)
int defensive_ok(int width) {
    char *line = calloc(80, 1);
    if (!line) return -1;
    ENSURE(width > 0); // latent: defensive
    free(line);
    return 0;
}
int defensive_bad(int width) {
    char *line = calloc(80, 1);
    if (!line) return -1;
    if (width <= 0) {
        report("the width is wrong");
        return -1; // expect: memory-leak
    }
    free(line);
    return 0;
}

int no_match_ok(struct item *item, int key) {
    while (item && item->key != key) item = item->next;
    return item->key; // latent: no-match
}
int no_match_bad(struct item *item) {
    while (item) item = item->next;
    return item->key; // expect: null-dereference
}

char tied_ok(struct text *text) {
    char *bytes = NULL;
    if (text->kind) bytes = text->bytes;
    if (text->length == 0) return 0;
    return *bytes; // latent: tied-conditions
}
char tied_bad(struct text *text, int wanted) {
    char *bytes = NULL;
    if (text->kind) bytes = text->bytes;
    if (!wanted) return 0;
    return *bytes; // expect: null-dereference
}

void unknown_code_ok(struct options *options) {
    char *line = NULL;
    if (options->deep) line = calloc(8, 1);
    apply(options);
    if (options->deep) free(line);
} // latent: unknown-code
void unknown_code_bad(struct options *options) {
    char *line = NULL;
    if (options->deep) line = calloc(8, 1);
    apply(options);
    if (more()) free(line);
} // expect: memory-leak

struct ring { struct ring *next, *previous; char *name, *note; };
char aliased_ok(struct ring *ring) {
    ring->name = NULL;
    ring->next->previous->name = "a";
    return ring->name[0]; // latent: aliased
}
char aliased_bad(struct ring *ring) {
    ring->name = NULL;
    ring->next->previous->note = "a";
    return ring->name[0]; // expect: null-dereference (conditional)
}

struct letter { int code; };
char unstated_length_ok(const struct letter *word) {
    char buffer[2];
    for (int count = 0; word[count].code; count++)
        buffer[count] = 0; // latent: unstated-length
    return 0;
}
char unstated_length_bad(const char *word) {
    char buffer[2];
    for (int count = 0; count < 8; count++)
        buffer[count] = word[count]; // expect: out-of-bounds
    return 0;
}

struct context { int benign; int failed; };
static void *allocate(struct context *context, size_t size) {
    void *block = calloc(1, size);
    if (!block && context->failed == 0 && context->benign == 0) context->failed = 1;
    return block;
}
int *failure_flag_ok(struct context *context) {
    int *number = allocate(context, sizeof *number);
    if (!context->failed)
        *number = 1; // latent: failure-flag
    return number;
}
int own_error_flag_bad(struct context *context) {
    if (context->failed) return 0;
    char *line = malloc(80);
    if (!line) {
        context->failed = 1;
        return 0;
    }
    if (more()) return 0; // expect: memory-leak
    free(line);
    return 1;
}
int *failure_flag_bad(struct context *context) {
    int *number = allocate(context, sizeof *number);
    *number = 1; // expect: null-dereference
    return number;
}

// 1000 is no square, but a loop's summary cannot say so, and there are too many paths to try them all.
int unconfirmed_ok(int rounds) {
    int *cell = NULL, value = 0, seen = 0, squares = 0;
    for (int round = 0; round < rounds; round++)
        if (more()) {
            seen++;
            squares += 2 * seen - 1;
        }
    if (seen > 2 && squares == 1000)
        return *cell; // latent: unconfirmed
    return value;
}

struct account { long limit; };
static char *take(struct account *account, size_t size) {
    if (account->limit > 0) {
        char *header = malloc(size + 16);
        return header ? header + 16 : NULL;
    }
    return malloc(size);
}
void header_if_limited_ok(struct account *account) {
    free(take(account, 8)); // latent: callee-case
}
static char *take_with_header(size_t size) {
    char *header = malloc(size + 16);
    return header ? header + 16 : NULL;
}
void header_always_bad(void) {
    free(take_with_header(8)); // expect: invalid-free
}

int main(void) {
    char *settings = calloc(8, 1);
    if (!settings) return 1;
    if (more()) return 2; // latent: exit-of-program
    free(settings);
    while (more()) {
        char *line = calloc(80, 1);
        if (line) report("%s", line);
    }
    return 0; // expect: memory-leak
}

int test_that_does_nothing_bad(const char *text, int length) {
    if (text == NULL) ((void)0);
    return length > 0 ? *text : 0; // expect: null-dereference
}

int digest_length;
unsigned char digest[16];
void last_of_none_ok(void) {
    int index;
    for (index = 0; index < digest_length && digest[index] == 0; index++) {}
    if (index == digest_length)
        digest[index - 1]++; // latent: no-match
}

struct tag { int code; } tags[2];
int sentinel_in_test_ok(void) {
    int count = 0;
    while (tags[count].code != -1) // latent: unstated-length
        count++;
    return count;
}

char *zeroed = "marker";
static void *reserve(void *old, size_t size) {
    void *block = !old ? malloc(size) : old == zeroed ? calloc(1, size) : realloc(old, size);
    if (!block) abort();
    return block;
}
int kind_of_block_ok(void) {
    int *number = reserve(zeroed, sizeof *number);
    int result = *number + 1; // latent: callee-case
    free(number);
    return result;
}

struct codec { int is_static; };
void use_context(struct codec *);
static long release_context(struct codec *context) {
    if (context->is_static) return -64;
    free(context);
    return 0;
}
void release_refused_ok(void) {
    struct codec *context = calloc(1, sizeof *context);
    if (!context) return;
    use_context(context);
    release_context(context);
}

int is_terminal(const char *);
static int open_input(const char *name, int *size) {
    if (is_terminal(name)) return 1;
    *size = 4;
    return 1;
}
int filled_silently_ok(const char *name) {
    int size;
    if (!open_input(name, &size) || is_terminal(name)) return 0;
    return size; // latent: callee-case
}

struct slab { int live, pinned; };
static void drop_if_idle(struct slab *slab) {
    if (slab->live == 1 && slab->pinned < 3) free(slab);
    else slab->live = slab->live / 2;
}
int freed_in_one_state_ok(struct slab *slab) {
    drop_if_idle(slab);
    return slab->pinned; // latent: callee-case
}

struct pool { void *spare; };
static void *from_pool(struct pool *pool) {
    void *block = pool->spare;
    if (!block) return malloc(16);
    pool->spare = NULL;
    return block;
}
void *pool_may_fail_bad(struct pool *pool) {
    char *block = from_pool(pool);
    *block = 0; // expect: null-dereference
    return block;
}
char *made_if_missing_bad(struct pool *pool) {
    char *block = pool->spare;
    if (!block) block = malloc(16);
    *block = 0; // expect: null-dereference
    return block;
}

struct arena { void *blocks; };
struct span { char *bytes; size_t length; };
static struct span span_in(struct arena *arena, size_t length) {
    void **block = malloc(sizeof *block + length);
    if (!block) abort();
    *block = arena->blocks;
    arena->blocks = block;
    return (struct span){ (char *)(block + 1), length };
}
static void span_for(struct arena *arena, struct span *span) {
    if (arena) *span = span_in(arena, 8);
    else span->bytes = malloc(8);
}
void in_arena_ok(struct arena *arena) {
    struct span span;
    span_for(arena, &span);
} // latent: callee-case
void in_no_arena_bad(void) {
    struct span span;
    span_for(NULL, &span);
} // expect: memory-leak

struct link { struct coder *owner; };
struct coder { struct link *link; };
static int is_broken(struct coder *coder) {
    if (coder->link->owner != coder) return 1;
    return 0;
}
void after_back_pointer_test_bad(struct coder *coder) {
    if (is_broken(coder)) return;
    free(coder->link);
    free(coder->link); // expect: double-free
    coder->link = NULL;
}
