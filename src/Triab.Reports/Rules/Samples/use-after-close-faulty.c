#include <stdio.h>
#include <unistd.h>

void greet(int fd)
{
    FILE *stream = fdopen(fd, "w");
    if (stream != NULL) {
        fputs("hello\n", stream);
        fclose(stream);
    }
    close(fd); /* fclose has closed it */
}
