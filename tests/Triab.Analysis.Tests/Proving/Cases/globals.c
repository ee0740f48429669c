#include <stdlib.h>

int __VERIFIER_nondet_int(void);

struct node {
    struct node *next;
};

static struct node *all;
static int limit = 3;
static int *limits[] = {NULL, &limit};

int main(int argc, char **argv)
{
    while (__VERIFIER_nondet_int()) {
        struct node *node = malloc(sizeof *node);
        node->next = all;
        all = node;
    }
    if (*limits[1] != 3 || argc < 1)
        free(&limit);
    return 0;
}
