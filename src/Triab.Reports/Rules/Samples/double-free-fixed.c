#include <stdlib.h>

void finish(char *buffer, int failed)
{
    if (failed) {
        free(buffer);
        buffer = NULL;
    }
    free(buffer);
}
