#include "common.h"

struct entry { int key; struct entry *next; };

int main(void)
{
    struct entry *buckets[16] = {0};
    while (any()) {
        int key = any();
        struct entry **link = &buckets[key & 15];
        while (*link && (*link)->key != key)
            link = &(*link)->next;
        struct entry *entry = *link;
        if (entry) {
            *link = OR_FAULTY(entry->next, NULL);
            free(entry);
        } else {
            *link = checked(calloc(1, sizeof **link));
            (*link)->key = key;
        }
    }
    for (int i = 0; i < 16; i++)
        while (buckets[i]) {
            struct entry *entry = buckets[i];
            buckets[i] = entry->next;
            free(entry);
        }
    return 0;
}
