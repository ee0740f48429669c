#include <stdlib.h>

struct node { struct node *next; };

struct node *pop(struct node *head)
{
    struct node *next = head->next;
    free(head);
    return next;
}
