#include "text.h"

int main(void)
{
    char *text = any_text(), *start = text;
    while (*start == ' ')
        start++;
    size_t length = strlen(start);
    while (OR_FAULTY(length > 0 &&, ) start[length - 1] == ' ')
        length--;
    memmove(text, start, length);
    text[length] = 0;
    int is_blank = strlen(text) == 0;
    free(text);
    return is_blank;
}
