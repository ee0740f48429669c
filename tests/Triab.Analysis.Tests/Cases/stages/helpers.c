// A fault, and its absence, survive the move of a few statements into a helper.
#include <stdlib.h>

int poll_device(void);
void tick(void);

static int table[4];
static int element(unsigned index) { return table[index]; }

int loose_test_in_caller_bad(unsigned index) { return index > 4 ? 0 : element(index); } // expect: out-of-bounds
int tight_test_in_caller_ok(unsigned index) { return index >= 4 ? 0 : element(index); }
int untested_index_ok(unsigned index) { return element(index); }

static void grow(char **buffer)
{
    if (poll_device())
        tick();
    *buffer = realloc(*buffer, 64);
}

char *grown_in_helper_bad(void)
{
    char *buffer = malloc(8);
    if (!buffer)
        return NULL;
    grow(&buffer);
    return buffer; // expect: memory-leak
}

int open_table(char **table_text);
int is_error(int status);
int use_text(const char *text);

int status_tested_by_a_call_ok(void)
{
    char *text;
    int status = open_table(&text);
    if (is_error(status))
        return -1;
    use_text(text);
    free(text);
    return 0;
}

int constant_index_bad(void) { return element(7); } // expect: out-of-bounds

static void wait_while_same(int *first, int *second)
{
    while (first == second) {}
}

int after_endless_call_ok(int *value, int rounds)
{
    int *nothing = NULL, total = 0;
    for (int i = 0; i < 1000; i++)
        total++;
    for (int i = 0; i < rounds; i++)
        tick();
    wait_while_same(value, value);
    return *nothing + total;
}
