#include <stdio.h>
#include <stdlib.h>

char *read_line(FILE *file)
{
    char *line = malloc(80);
    if (line == NULL)
        return NULL;
    if (fgets(line, 80, file) == NULL)
        return NULL; /* line is lost */
    return line;
}
