#include "common.h"

int main(void)
{
    int room = any_between(1, 10000), count = 0;
    int *heap = checked(calloc(room, sizeof *heap));
    while (count < room && any()) {
        int at = count++, value = any();
        for (; at > 0 && heap[(at - 1) / 2] > value; at = (at - 1) / 2)
            heap[at] = heap[(at - 1) / 2];
        heap[at] = value;
    }
    for (int at = 0, child; (child = 2 * at + 1) < count; at = child) {
        if (OR_FAULTY(child + 1 < count &&, ) heap[child + 1] < heap[child])
            child++;
        heap[at] = heap[child];
    }
    free(heap);
    return 0;
}
