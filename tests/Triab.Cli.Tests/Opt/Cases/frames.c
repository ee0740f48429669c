#include <alloca.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static jmp_buf target;

static int recursive(int n)
{
    int *p = malloc(4);                         // expect: the function is recursive
    int result = (*p = n) ? recursive(n - 1) + *p : 0;
    free(p);
    return result;
}

static int through_pointer(int n);
static int (*volatile hook)(int) = through_pointer;

static int through_pointer(int n)
{
    int *p = malloc(4);                         // expect: through a function pointer
    int result = (*p = n) ? hook(n - 1) + *p : 0;
    free(p);
    return result;
}

int calls_another_file(void)
{
    int *small = malloc(64);                    // expect: to the stack
    int *large = malloc(1024);                  // expect: through code in another file
    int result = (*small = getpgrp() > 0) + (*large = 1);
    free(small);
    free(large);
    return result;
}

static int jumps(void)
{
    int *p = malloc(4);                         // expect: calls setjmp
    if (!setjmp(target))
        longjmp(target, 1);
    free(p);
    return 1;
}

static int with_alloca(int n)
{
    int *p = malloc(4);                         // expect: dynamic alloca
    int *q = alloca(n);
    *q = 5;
    free(p);
    return *q;
}

static int with_array(int n)
{
    int *p = malloc(4);                         // expect: stacksave
    int array[n];
    array[0] = 6;
    free(p);
    return array[0];
}

static int computed_goto(int n)
{
    static void *const labels[] = {&&even, &&odd};
    int sum = 0;
    int *p = malloc(4);                         // expect: to the stack
    *p = n;
next:
    goto *labels[n & 1];
odd:
    sum += *p;
even:
    if (n-- > 0)
        goto next;
    free(p);
    return sum;
}

int main(void)
{
    printf("%d %d %d %d\n", recursive(3), through_pointer(3), calls_another_file(), jumps());
    printf("%d %d %d\n", with_alloca(8), with_array(2), computed_goto(5));
}
