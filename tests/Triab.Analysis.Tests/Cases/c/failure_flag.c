// An allocator that records a failure in its context lets its users test the record in place of each pointer.
#include <stdlib.h>

struct context {
    int benign;
    int failed;
};

struct pair {
    int *first;
    int second;
};

static void note_failure(struct context *context)
{
    if (context->failed == 0 && context->benign == 0)
        context->failed = 1;
}

static void *allocate(struct context *context, size_t size)
{
    void *block = calloc(1, size);
    if (!block)
        note_failure(context);
    return block;
}

int *tests_flag_ok(struct context *context)
{
    int *number = allocate(context, sizeof *number);
    if (context->failed)
        return NULL;
    *number = 1;
    return number;
}

struct pair *later_allocation_fails_too_ok(struct context *context)
{
    int *number = allocate(context, sizeof *number);
    struct pair *pair = allocate(context, sizeof *pair);
    if (!pair) {
        free(number);
        return NULL;
    }
    pair->first = number;
    pair->second = *number;
    return pair;
}

int *tests_nothing_bad(struct context *context)
{
    int *number = allocate(context, sizeof *number);
    *number = 1; // expect: null-dereference
    return number;
}
