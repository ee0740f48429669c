#include "tree.h"

static struct tree *copy(struct tree *tree)
{
    if (!tree)
        return NULL;
    struct tree *twin = leaf(tree->key);
    twin->left = copy(tree->left);
    twin->right = OR_FAULTY(copy(tree->right), tree->right);
    return twin;
}

int main(void)
{
    struct tree *tree = any_tree(), *twin = copy(tree);
    destroy(tree);
    destroy(twin);
    return 0;
}
