#include "common.h"

struct tree { int key; struct tree *left, *right; };

static inline struct tree *leaf(int key)
{
    struct tree *node = checked(malloc(sizeof *node));
    node->key = key;
    node->left = node->right = NULL;
    return node;
}

static inline struct tree *insert(struct tree *tree, int key)
{
    if (!tree)
        return leaf(key);
    if (key < tree->key)
        tree->left = insert(tree->left, key);
    else
        tree->right = insert(tree->right, key);
    return tree;
}

static inline struct tree *any_tree(void)
{
    struct tree *tree = NULL;
    while (any())
        tree = insert(tree, any());
    return tree;
}

static inline void destroy(struct tree *tree)
{
    if (!tree)
        return;
    destroy(tree->left);
    destroy(tree->right);
    free(tree);
}
