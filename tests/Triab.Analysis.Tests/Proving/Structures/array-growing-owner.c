#include "common.h"

struct bag { int **items; size_t count, room; };

static void add(struct bag *bag, int *item)
{
    if (bag->count == bag->room) {
        bag->room = bag->room ? 2 * bag->room : 2;
        bag->items = checked(realloc(bag->items, bag->room * sizeof *bag->items));
    }
    bag->items[bag->count++] = item;
}

int main(void)
{
    struct bag bag = {NULL, 0, 0};
    while (bag.count < 100000 && any())
        add(&bag, checked(malloc(sizeof(int))));
    for (size_t i = 0; i < OR_FAULTY(bag.count, bag.room); i++)
        free(bag.items[i]);
    free(bag.items);
    return 0;
}
