#include <stdlib.h>
static void release(int *block) { RELEASE(block); }
