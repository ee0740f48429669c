/* Three blocks whose lifetimes overlap without nesting. */
#include <stdio.h>
#include <stdlib.h>

__attribute__((noinline)) static void mix(unsigned *into, const unsigned *from, unsigned round)
{
    into[round % 8] = from[round % 8] * 31 + round;
}

int main(void)
{
    unsigned sum = 0;
    for (unsigned round = 0; round < 10000000; round++) {
        unsigned *a = malloc(64);
        unsigned *b = malloc(128);
        a[round % 8] = sum;
        mix(b, a, round);
        unsigned *c = malloc(256);
        free(a);
        mix(c, b, round);
        free(b);
        sum ^= c[round % 8];
        free(c);
    }
    printf("%u\n", sum);
}
