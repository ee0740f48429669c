#include "common.h"

struct ring { unsigned head, used, size; char *bytes; };

int main(void)
{
    struct ring ring = {0, 0, any_between(1, 4096), NULL};
    ring.bytes = checked(malloc(ring.size));
    while (any()) {
        if (any() && ring.used < ring.size) {
            ring.bytes[(ring.head + ring.used++) % ring.size] = 1;
        } else if (ring.used > 0) {
            ring.bytes[ring.head++] = 0;
            ring.used--;
            if (OR_FAULTY(ring.head == ring.size, ring.head > ring.size))
                ring.head = 0;
        }
    }
    free(ring.bytes);
    return 0;
}
