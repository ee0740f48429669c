#include "common.h"

static void sort(int *values, int low, int high)
{
    if (low >= high)
        return;
    int split = low;
    for (int i = low; i < high; i++) {
        if (values[i] < values[high]) {
            int value = values[i];
            values[i] = values[split];
            values[split++] = value;
        }
    }
    int pivot = values[high];
    values[high] = values[split];
    values[split] = pivot;
    sort(values, low, split - 1);
    sort(values, split + 1, OR_FAULTY(high, high + 1));
}

int main(void)
{
    int count = any_between(1, 100000);
    int *values = checked(malloc(count * sizeof *values));
    for (int i = 0; i < count; i++)
        values[i] = any();
    sort(values, 0, count - 1);
    free(values);
    return 0;
}
