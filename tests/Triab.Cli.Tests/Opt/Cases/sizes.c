#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define USE(p, n) (memset(p, 1, n), total += (n) ? p[(n) - 1] : 0, free(p))

static long total;

static void bounded(size_t n, int k, unsigned char byte)
{
    size_t count = 5;
    char *a = malloc(count * sizeof(int));      // expect: moved 'a' (20 bytes)
    USE(a, 20);
    char *b = malloc(n % 32 + 1);               // expect: (at most 32 bytes)
    USE(b, n % 32 + 1);
    char *c = calloc(byte, 2);                  // expect: (at most 510 bytes)
    USE(c, byte * 2);
    if (k > 0 && k <= 10) {
        char *d = malloc(k * 8);                // expect: (at most 80 bytes)
        USE(d, k * 8);
    }
    for (int i = 0; i < 10; i++) {
        char *e = malloc(i);                    // expect: (at most 9 bytes)
        USE(e, i);
    }
    if (n > 100)
        n = 100;
    char *f = malloc(n);                        // expect: (at most 100 bytes)
    USE(f, n);
}

static void unbounded(size_t n, int k, signed char byte)
{
    char *a = malloc(n);                        // expect: no known bound
    free(a);
    if (k < 10) {
        char *b = malloc(k);                    // expect: no known bound
        free(b);
    }
    char *c = malloc(byte);                     // expect: no known bound
    free(c);
    char *d = malloc(1 << 20);                  // expect: its size is 1048576 bytes, over the limit
    free(d);
    char *e = malloc(n % 32 - 1);               // expect: no known bound
    free(e);
    if (k == 77) {
        char *f = calloc((size_t)1 << 31, (size_t)1 << 33); // expect: over the limit
        free(f);
    }
    for (int i = 5; i != 3 && i < 10; i--) {
        char *g = malloc(i);                    // expect: no known bound
        free(g);
    }
}

static void full_frame(void)
{
    char *a = malloc(10000);                    // expect: to the stack
    char *b = malloc(10000);                    // expect: would pass the limit
    char *c = malloc(100);                      // expect: to the stack
    USE(a, 10000), USE(b, 10000), USE(c, 100);
}

static void empty(void)
{
    char *a = malloc(0);                        // expect: to the stack
    char *b = malloc(0);                        // expect: to the stack
    total += a == b;
    free(a);
    free(b);
}

int main(void)
{
    bounded(1000, 10, 255);
    bounded(0, -3, 0);
    unbounded(5, 5, 5);
    full_frame();
    empty();
    printf("%ld\n", total);
}
