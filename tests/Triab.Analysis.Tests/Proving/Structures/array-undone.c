#include "common.h"

int main(void)
{
    int count = any_between(1, 500), made;
    char **slots = checked(malloc(count * sizeof *slots));
    for (made = 0; made < count; made++) {
        slots[made] = malloc(8);
        if (!slots[made])
            break;
    }
    while (OR_FAULTY(made-- > 0, --made > 0))
        free(slots[made]);
    free(slots);
    return 0;
}
