#include "text.h"

struct builder { char *bytes; size_t used, room; };

static void append(struct builder *builder, const char *text)
{
    size_t length = strlen(text);
    if (builder->used + length OR_FAULTY(>=, >) builder->room) {
        builder->room = 2 * (builder->used + length) + 1;
        builder->bytes = checked(realloc(builder->bytes, builder->room));
    }
    memcpy(builder->bytes + builder->used, text, length + 1);
    builder->used += length;
}

int main(void)
{
    struct builder builder = {checked(calloc(1, 1)), 0, 1};
    while (any()) {
        char *text = any_text();
        append(&builder, text);
        free(text);
    }
    int is_empty = strlen(builder.bytes) == 0;
    free(builder.bytes);
    return is_empty;
}
