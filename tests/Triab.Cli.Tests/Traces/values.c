#include <stdlib.h>
#include <string.h>

#define MODE_FAST 3
#define VERBOSE 0x40

enum colour { RED, GREEN, BLUE };
struct list { struct list *next; char *name; };
struct owner { int size; struct list *list; };

int next_option(void);
void note(int);

int option_letter(void)
{
    char *value = NULL;
    int c = next_option();
    switch (c) {
    case 'a':
        return 1;
    case 'o':
    case 'p':
        return *value;
    }
    return 0;
}

void named_constants(char *block, int mode, enum colour colour, int flags)
{
    if (mode == MODE_FAST && colour != GREEN)
        free(block);
    if (flags & VERBOSE)
        free(block);
}

void two_calls(char *block, const char *first, const char *second)
{
    if (strcmp(first, "-") == 0)
        free(block);
    if (strcmp(second, "-") != 0)
        free(block);
}

void one_call_twice(char *block)
{
    if (next_option() == 0)
        free(block);
    if (next_option() != 0)
        free(block);
}

int not_set(int count, int verbose)
{
    int total;
    if (verbose)
        note(1);
    if (count > 0)
        total = count;
    if (verbose > 2)
        note(2);
    return total;
}

void next_round(char *block, int count)
{
    for (int index = 0; index < count; index++)
        free(block);
}

int tested_late(struct list *list)
{
    int first = list->name[0];
    if (list == NULL)
        return 0;
    return first;
}

static void drop_name(struct owner *owner)
{
    free(owner->list->name);
}

int rename_owner(struct owner *owner, const char *name)
{
    drop_name(owner);
    if (name[0] == '\0')
        return -1;
    owner->list->name = strdup(name);
    return 0;
}
