#include "common.h"

struct entry { unsigned key; struct entry *next; };
struct table { struct entry **buckets; unsigned count; };

static void put(struct table *table, unsigned key)
{
    struct entry **bucket = &table->buckets[key % table->count];
    for (struct entry *entry = *bucket; entry; entry = entry->next)
        if (entry->key == key)
            return;
    struct entry *entry = checked(malloc(sizeof *entry));
    entry->key = key;
    entry->next = *bucket;
    *bucket = entry;
}

int main(void)
{
    struct table table;
    table.count = any_between(1, 1000);
    table.buckets = checked(calloc(table.count, sizeof *table.buckets));
    while (any())
        put(&table, any());
    for (unsigned i = OR_FAULTY(0, 1); i < table.count; i++) {
        for (struct entry *entry = table.buckets[i], *next; entry; entry = next) {
            next = entry->next;
            free(entry);
        }
    }
    free(table.buckets);
    return 0;
}
