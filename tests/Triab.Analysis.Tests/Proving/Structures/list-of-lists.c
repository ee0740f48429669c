#include "common.h"

struct item { int value; struct item *next; };
struct row { struct item *items; struct row *next; };

int main(void)
{
    struct row *rows = NULL;
    while (any()) {
        struct row *row = checked(malloc(sizeof *row));
        row->items = NULL;
        row->next = rows;
        rows = row;
        while (any()) {
            struct item *item = checked(malloc(sizeof *item));
            item->next = row->items;
            row->items = item;
        }
    }
    while (rows) {
        struct row *row = rows;
        rows = row->next;
        OR_FAULTY(while, if) (row->items) {
            struct item *item = row->items;
            row->items = item->next;
            free(item);
        }
        free(row);
    }
    return 0;
}
