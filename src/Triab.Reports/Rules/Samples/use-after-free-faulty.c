#include <stdlib.h>

struct node { struct node *next; };

struct node *pop(struct node *head)
{
    free(head);
    return head->next; /* head is gone */
}
