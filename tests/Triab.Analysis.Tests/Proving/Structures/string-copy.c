#include "text.h"

int main(void)
{
    char *text = any_text();
    size_t length = 0;
    while (text[length])
        length++;
    char *copy = checked(malloc(OR_FAULTY(length + 1, length))), *to = copy;
    for (const char *from = text; (*to++ = *from++);)
        continue;
    free(text);
    free(copy);
    return 0;
}
