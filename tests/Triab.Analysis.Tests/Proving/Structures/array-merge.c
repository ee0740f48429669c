#include "common.h"

int main(void)
{
    size_t left = any_between(1, 1000), right = any_between(1, 1000), i = 0, j = 0, k = 0;
    short *first = checked(calloc(left, sizeof *first)), *second = checked(calloc(right, sizeof *second));
    short *both = checked(malloc((left + right) * sizeof *both));
    while (i < left && j < right)
        both[k++] = any() ? first[i++] : second[j++];
    while (i < left)
        both[k++] = first[i++];
    memcpy(both + k, second + j, OR_FAULTY((right - j), right) * sizeof *both);
    free(first);
    free(second);
    free(both);
    return 0;
}
