#include "tree.h"

int main(void)
{
    struct tree *tree = any_tree(), *node = tree;
    int key = any();
    while (node && node->key != key)
        node = key < node->key ? node->left : node->right;
    if (OR_FAULTY(node, tree))
        node->key++;
    destroy(tree);
    return 0;
}
