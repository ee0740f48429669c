module;
#include <stdlib.h>
module shapes;

void store(char *name) { free(name); }
