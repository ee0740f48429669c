#include "common.h"

int main(void)
{
    int count = any_between(1, 100000);
    int *values = checked(malloc(count * sizeof *values));
    for (int *value = values; value != values + count; value++)
        *value = any();
    for (int i = 1; i < count; i++) {
        int moved = values[i], j = i;
        for (; OR_FAULTY(j > 0, j >= 0) && values[j - 1] > moved; j--)
            values[j] = values[j - 1];
        values[j] = moved;
    }
    free(values);
    return 0;
}
