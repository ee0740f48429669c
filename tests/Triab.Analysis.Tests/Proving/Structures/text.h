#include "common.h"

static inline char *any_text(void)
{
    int length = any_between(0, 100000);
    char *text = checked(malloc(length + 1));
    for (int i = 0; i < length; i++)
        text[i] = any();
    text[length] = 0;
    return text;
}
