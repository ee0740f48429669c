#include "tree.h"

static int height(const struct tree *tree)
{
    if (!tree)
        return 0;
    int left = height(tree->left), right = height(OR_FAULTY(tree->right, left > 1 ? tree->right->right : tree->right));
    return 1 + (left > right ? left : right);
}

int main(void)
{
    struct tree *tree = any_tree();
    int levels = height(tree);
    destroy(tree);
    return levels > 9;
}
