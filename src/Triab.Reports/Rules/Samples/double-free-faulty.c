#include <stdlib.h>

void finish(char *buffer, int failed)
{
    if (failed)
        free(buffer);
    free(buffer); /* again, if failed */
}
