#include <stdatomic.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum mode { OFF, ON };
_Static_assert(sizeof(enum mode) == 1, "the toolchain's enums are short");
_Static_assert(_Generic((uint32_t)0, unsigned long: 1, default: 0), "its uint32_t is a long");
#ifndef _NANO_FORMATTED_IO
#error nano.specs selects another newlib.h
#endif

unsigned long ticks(void);
uint32_t ticks(void) { return 0; }

int within(void) {
    char bytes[1] = {0};
    enum mode *mode = (enum mode *)bytes;
    return *mode;
}

int stale(int *block) {
    free(block);
    return *block; // expect: use-after-free
}
