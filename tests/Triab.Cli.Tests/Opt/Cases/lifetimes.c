#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int overlapping(int rounds)
{
    int sum = 0;
    for (int i = 0; i < rounds; i++) {
        int *a = malloc(64);                    // expect: moved 'a' (64 bytes)
        int *b = calloc(4, sizeof *b);          // expect: moved 'b' (16 bytes)
        a[0] = i;
        b[1] = a[0] + b[2];
        free(a);
        int *c = malloc(128);                   // expect: moved 'c'
        memset(c, 1, 128);
        sum += b[1] & 7;
        b[2] = 99;
        free(b);
        sum += c[3] & 1;
        free(c);
    }
    return sum;
}

static int checked(void)
{
    char *a = malloc(8);                        // expect: to the stack
    if (!a)
        return -1;
    char *b = malloc(8);                        // expect: to the stack
    assert(b);
    char *c = malloc(8);                        // expect: to the stack
    if (__builtin_expect(c == NULL, 0)) {
        free(b);
        return -2;
    }
    int sum = (*a = 1) + (*b = 2) + (*c = 3);
    if (a)
        free(a);
    free(b);
    free(c);
    return sum;
}

static int cleanup_label(int early)
{
    int result = -1;
    char *b = NULL;
    char *a = malloc(8);                        // expect: to the stack
    if (a == NULL)
        goto out;
    b = malloc(8);                              // expect: to the stack
    if (b == NULL || early)
        goto out;
    result = (*a = 4) + (*b = 5);
out:
    free(a);
    free(b);
    return result;
}

static int after_one_that_stays(size_t n)
{
    char *b = NULL;
    char *a = malloc(n);                        // expect: no known bound
    if (a == NULL)
        goto out;
    b = malloc(8);                              // expect: may hold something else
out:
    free(a);
    free(b);
    return 1;
}

static int leaks_on_one_path(int early)
{
    char *p = malloc(8);                        // expect: not freed on a path that returns
    if (early)
        return 0;
    free(p);
    return 1;
}

static int never_freed(void)
{
    char *p = malloc(8);                        // expect: never freed
    return *p = 3;
}

static int carried_round(int rounds)
{
    int *old = NULL, sum = 0;
    for (int i = 0; i < rounds; i++) {
        int *now = malloc(sizeof *now);         // expect: may hold something else
        *now = i;
        sum += old ? *old : 0;
        free(old);
        old = now;
    }
    free(old);
    return sum;
}

static int freed_in_last_round(int rounds)
{
    for (int i = 0;; i++) {
        int *p = malloc(sizeof *p);             // expect: a loop comes round
        if (i == rounds) {
            free(p);
            return i;
        }
    }
}

static int either(int which)
{
    char *a = malloc(8);                        // expect: may hold something else
    char *b = malloc(8);                        // expect: may hold something else
    free(which ? a : b);
    free(which ? b : a);
    return which;
}

static int resized(void)
{
    char *p = malloc(8);                        // expect: 'realloc', which may free it
    p = realloc(p, 16);                         // expect: only malloc and calloc
    free(p);
    return 1;
}

static void dead_end(int wide)
{
    char *a = malloc(8);                        // expect: to the stack
    strcpy(a, "end");
    if (wide) {
        char *b = malloc(8);                    // expect: to the stack
        strcpy(b, a);
        if (wide > 1) {
            free(b);
            free(a);
            return;
        }
    }
    puts(a);
    free(a);
    exit(0);
}

int main(void)
{
    printf("%d %d %d %d\n", overlapping(300000), checked(), cleanup_label(0), cleanup_label(1));
    printf("%d %d %d\n", after_one_that_stays(3), leaks_on_one_path(0), never_freed());
    printf("%d %d %d %d\n", carried_round(5), freed_in_last_round(3), either(1), resized());
    dead_end(2);
    dead_end(1);
}
