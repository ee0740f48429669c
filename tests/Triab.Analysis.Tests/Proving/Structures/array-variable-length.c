#include "common.h"

int main(void)
{
    int total = 0;
    while (any()) {
        int count = any_between(1, 200);
        long squares[count];
        for (int i = 0; i < count; i++)
            squares[i] = i * i;
        for (int low = 0, high = OR_FAULTY(count - 1, count); low < high; low++, high--)
            squares[low] = squares[high];
        total ^= squares[count / 2] > 9;
    }
    return total;
}
