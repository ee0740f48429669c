#include "text.h"

int main(void)
{
    char *text = any_text();
    char *quoted = checked(malloc(OR_FAULTY(2 *, ) strlen(text) + 1));
    size_t used = 0;
    for (size_t i = 0; text[i]; i++) {
        if (text[i] < '0')
            quoted[used++] = '%';
        quoted[used++] = text[i];
    }
    quoted[used] = 0;
    free(text);
    free(quoted);
    return 0;
}
