#include "tree.h"

static struct tree *without(struct tree *tree, int key)
{
    if (!tree)
        return NULL;
    if (key < tree->key) {
        tree->left = without(tree->left, key);
    } else if (key > tree->key) {
        tree->right = without(tree->right, key);
    } else if (tree->left && OR_FAULTY(tree->right, tree->right && tree->right->left)) {
        struct tree *least = tree->right;
        while (least->left)
            least = least->left;
        tree->key = least->key;
        tree->right = without(tree->right, least->key);
    } else {
        struct tree *child = tree->left ? tree->left : tree->right;
        free(tree);
        return child;
    }
    return tree;
}

int main(void)
{
    struct tree *tree = any_tree();
    while (any())
        tree = without(tree, any());
    destroy(tree);
    return 0;
}
