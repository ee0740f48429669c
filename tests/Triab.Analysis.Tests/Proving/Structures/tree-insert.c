#include "tree.h"

int main(void)
{
    struct tree *root = NULL;
    while (any()) {
        int key = any();
        struct tree **link = &root;
        while (OR_FAULTY(*link, *link && (*link)->key != key))
            link = key < (*link)->key ? &(*link)->left : &(*link)->right;
        *link = leaf(key);
    }
    destroy(root);
    return 0;
}
