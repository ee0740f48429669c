#include <stdio.h>
#include <stdlib.h>

static int add(int a, int b) {          // in: sums seeds
    return a + b;                       // in: sums seeds
}
void sum_and_product(int n) {           // in: sums
    int sum = 0;                        // in: sums
    int product = 1;                    // onward: seeds
    for (int i = 1; i < n; i++) {       // in: sums
        sum = add(sum, i);              // in: sums
        product = add(product, 2) * i;  // in: seeds
    }
    printf("%d\n", product);            // in: seeds
    printf("%d\n", sum);                // from: sums
}

int jumps(int n, int m) {               // in: exits
    int x = 0;                          // in: exits
    int y = 0;
    if (n < 0)                          // in: exits
        return -1;                      // in: exits
    while (x < n) {                     // in: exits
        if (x == m)                     // in: exits
            break;                      // in: exits
        if (x == 7)                     // in: exits
            goto done;                  // in: exits
        y += x;
        x++;                            // in: exits
    }
    x *= 2;                             // in: exits
done:
    n = x;                              // from: exits
    return y;
}

static void set(int *p, int v) {        // in: apart
    *p = v;                             // in: apart
}
int locals(int n) {                     // in: apart
    int a;                              // in: apart
    int b;
    int c[2];
    set(&a, n);                         // in: apart
    set(&b, 2);
    c[0] = b;
    return a;                           // from: apart
}

int aliases(int *p, int *q) {           // in: maybe
    int own[1];
    *p = 1;                             // in: maybe
    *q = 2;                             // in: maybe
    own[0] = 3;
    return *p;                          // from: maybe
}

int hidden(int c) {                     // in: either
    int a = 1;                          // in: either
    int b = 2;                          // in: either
    int *p = c ? &a : &b;               // in: either
    *p = 3;                             // in: either
    return a;                           // from: either
}

static int counter, other;              // in: lasting
void count(void) {
    counter++;                          // in: lasting
    other = 1;
}
int counted(void) {
    return counter;                     // from: lasting
}

static void require(int ok) {           // in: halts
    if (!ok)                            // in: halts
        exit(1);                        // in: halts
}
int guarded(int a, int b) {             // in: halts
    require(a);                         // in: halts
    return b;                           // from: halts
}

int freed(void) {
    int *p = malloc(4);                 // in: dangling
    int unrelated = 5;
    free(p);                            // in: dangling
    return *p;                          // from: dangling
}

void endless(int a) {                   // in: forever
    int x = 0, y = 0;                   // in: forever
    for (;;) {
        if (a)                          // in: forever
            x++;                        // from: forever
        y++;
    }
}
