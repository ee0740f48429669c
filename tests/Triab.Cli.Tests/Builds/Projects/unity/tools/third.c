#include <stdlib.h>
void twice(int *block) {
    RELEASE(block);
    RELEASE(block); // expect: double-free
}
