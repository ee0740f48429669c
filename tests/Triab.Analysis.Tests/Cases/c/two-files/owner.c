#include <stdlib.h>

static void finish(char *text) { free(text); }

char *text_new(void) { return calloc(8, 1); }
void text_free(char *text) { finish(text); }
