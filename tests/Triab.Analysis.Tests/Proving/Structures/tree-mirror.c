#include "tree.h"

static void mirror(struct tree *tree)
{
    if (!tree)
        return;
    struct tree *left = tree->left;
    tree->left = tree->right;
    tree->right = OR_FAULTY(left, tree->left);
    mirror(tree->left);
    mirror(tree->right);
}

int main(void)
{
    struct tree *tree = any_tree();
    mirror(tree);
    destroy(tree);
    return 0;
}
