#include "text.h"

int main(void)
{
    char *text = any_text(), *field = text;
    size_t longest = 0;
    for (char *comma; (comma = strchr(field, ',')); field = comma + OR_FAULTY(1, 2)) {
        *comma = 0;
        if (strlen(field) > longest)
            longest = strlen(field);
    }
    free(text);
    return longest > 9;
}
