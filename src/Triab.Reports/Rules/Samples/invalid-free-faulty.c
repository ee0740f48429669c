#include <stdio.h>
#include <stdlib.h>

void greet(void)
{
    char *text = calloc(16, 1);
    if (text == NULL)
        return;
    *text++ = '>';
    puts(text);
    free(text); /* no longer the block's start */
}
