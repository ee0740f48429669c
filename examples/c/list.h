#ifndef LIST_H
#define LIST_H

struct node {
    struct node *next;
    int value;
};

/* Returns the new head, or NULL if there is no memory. */
struct node *list_push(struct node *head, int value);

/* Frees one node. */
void list_drop(struct node *node);

#endif
