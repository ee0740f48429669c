#include <stdlib.h>
#define RELEASE(block) free(block)
