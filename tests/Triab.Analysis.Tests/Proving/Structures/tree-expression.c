#include "common.h"

struct term { int operation; struct term *first, *second; };

static void release(struct term *term)
{
    if (term->first)
        release(term->first);
    if (term->second)
        release(term->second);
    free(term);
}

static struct term *parse(int depth)
{
    struct term *term = calloc(1, sizeof *term);
    if (!term || depth > 8 || !any())
        return term;
    term->first = parse(depth + 1);
    term->second = parse(depth + 1);
    if (term->first && term->second)
        return term;
    OR_FAULTY(release, free)(term);
    return NULL;
}

int main(void)
{
    struct term *term = parse(0);
    if (term)
        release(term);
    return 0;
}
