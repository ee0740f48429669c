#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    errno = 1;
    errno = 0;                          // in: failure
    void *p = malloc(-1);               // in: failure
    int error = errno;                  // from: failure
    srand(7);                           // in: chance
    puts("a");                          // in: written
    printf("%d", 5);                    // in: written
    rand();                             // in: chance
    long at = ftell(stdout);            // from: written
    int dice = rand();                  // from: chance
    printf("%d", 6);                    // from: alone
    return 0;
}
