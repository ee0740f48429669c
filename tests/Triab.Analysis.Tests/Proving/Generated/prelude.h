// What all generated programs share.
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
#define any __VERIFIER_nondet_int

// Only the native build notes which functions return.
#ifndef RETURNS
#define RETURNS(function)
#endif

static void *make(size_t bytes)
{
    void *block = calloc(1, bytes);
    if (!block)
        abort();
    return block;
}
