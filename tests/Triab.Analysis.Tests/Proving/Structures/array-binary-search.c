#include "common.h"

int main(void)
{
    int count = any_between(1, 100000), key = any();
    int *sorted = checked(calloc(count, sizeof *sorted));
    int low = 0, high = OR_FAULTY(count - 1, count);
    while (low <= high) {
        int middle = low + (high - low) / 2;
        if (sorted[middle] < key)
            low = middle + 1;
        else
            high = middle - 1;
    }
    free(sorted);
    return 0;
}
