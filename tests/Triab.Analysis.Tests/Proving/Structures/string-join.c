#include "text.h"

int main(void)
{
    char *folder = any_text(), *name = any_text();
    char *path = checked(malloc(strlen(folder) + strlen(name) + OR_FAULTY(2, 1)));
    strcpy(path, folder);
    strcat(path, "/");
    strcat(path, name);
    int is_root = strlen(path) == 1;
    free(folder);
    free(name);
    free(path);
    return is_root;
}
