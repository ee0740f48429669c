#include "tree.h"

int main(void)
{
    struct tree *tree = any_tree();
    while (tree) {
        struct tree *next = tree->left;
        if (next) {
            tree->left = OR_FAULTY(next->right, NULL);
            next->right = tree;
        } else {
            next = tree->right;
            free(tree);
        }
        tree = next;
    }
    return 0;
}
