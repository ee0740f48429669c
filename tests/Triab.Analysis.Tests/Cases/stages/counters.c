// A loop keeps the relations between its counters and its bound, however many rounds it runs.
#include <stdint.h>
#include <stdlib.h>

#define MANY 1000000

void work(long round);

int counter_at_bound_bad(void)
{
    int *cells = calloc(MANY, sizeof *cells);
    int i;
    if (!cells)
        return 0;
    for (i = 0; i < MANY; i++)
        work(i);
    cells[i] = 1; // expect: out-of-bounds
    free(cells);
    return 1;
}

int counter_at_bound_ok(void)
{
    int *cells = calloc(MANY, sizeof *cells);
    int i;
    if (!cells)
        return 0;
    for (i = 0; i < MANY; i++)
        work(i);
    cells[i - 1] = 1;
    free(cells);
    return 1;
}

void in_step_bad(char *block)
{
    long twice = 0;
    for (int i = 0; i < MANY; i++)
        twice += 2;
    free(block);
    if (twice == 2 * MANY)
        free(block); // expect: double-free
}

void in_step_ok(char *block)
{
    long twice = 0;
    for (int i = 0; i < MANY; i++)
        twice += 2;
    free(block);
    if (twice != 2 * MANY)
        free(block);
}

void against_each_other_bad(char *block, uint64_t count)
{
    uint64_t done = 0;
    if (count < MANY)
        return;
    for (uint64_t left = count; left > 0; left--)
        done++;
    free(block);
    if (done == count)
        free(block); // expect: double-free
}

void against_each_other_ok(char *block, uint64_t count)
{
    uint64_t done = 0;
    if (count < MANY)
        return;
    for (uint64_t left = count; left > 0; left--)
        done++;
    free(block);
    if (done != count)
        free(block);
}

char *pointer_in_step_bad(int count)
{
    char *text = count < MANY ? NULL : malloc(count);
    char *end = text;
    if (!text)
        return NULL;
    for (int i = 0; i != count; i++)
        *end++ = ' ';
    *end = 0; // expect: out-of-bounds
    return text;
}

char *pointer_in_step_ok(int count)
{
    char *text = count < MANY ? NULL : malloc((size_t)count + 1);
    char *end = text;
    if (!text)
        return NULL;
    for (int i = 0; i != count; i++)
        *end++ = ' ';
    *end = 0;
    return text;
}

static int table[MANY];

void pointer_to_end_bad(void)
{
    int *cell;
    for (cell = table; cell < table + MANY; cell++)
        *cell = 1;
    *cell = 0; // expect: out-of-bounds
}

void pointer_to_end_ok(void)
{
    int *cell;
    for (cell = table; cell < table + MANY - 1; cell++)
        *cell = 1;
    *cell = 0;
}

void stride_bad(void)
{
    int i;
    for (i = 0; i <= MANY - 3; i += 4)
        work(i);
    table[i] = 0; // expect: out-of-bounds
}

void stride_ok(void)
{
    int i;
    for (i = 0; i <= MANY - 5; i += 4)
        work(i);
    table[i] = 0;
}

// Only the first rounds move it, so it is no counter.
void moved_at_first_ok(void)
{
    int used = 0;
    for (int i = 0; i < MANY; i++)
        if (i < 500)
            used++;
    table[used] = 0;
}

// The bound moves too, so the loop ends half way.
void moving_bound_ok(void)
{
    int low = 0;
    for (int high = MANY; low < high; high--)
        low++;
    table[low] = 0;
}
