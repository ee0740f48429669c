#include <stdlib.h>
#include <string.h>

struct query { char *name; int kind; };
struct buffer { char *data; size_t length; };

int open_channel(int id);
void note(int);
int use(const char *);

int failed_call(int id, int verbose)
{
    int status;
    char *name = malloc(16);
    if (!name)
        return -1;
    if (verbose)
        note(id);
    status = open_channel(id);
    if (status < 0) {
        if (verbose > 1)
            note(status);
        return status;
    }
    free(name);
    return 0;
}

int holder_freed(int servers, struct query **result)
{
    struct query *query = malloc(sizeof *query);
    if (!query)
        return -1;
    query->name = malloc(8);
    if (servers < 1) {
        free(query);
        return -1;
    }
    *result = query;
    return 0;
}

int overwritten(size_t size)
{
    char *data = malloc(8);
    if (!data)
        return -1;
    data = realloc(data, size + 1);
    if (!data)
        return -1;
    free(data);
    return 0;
}

static int fill(struct buffer *buffer, int limit)
{
    buffer->data = malloc(8);
    if (limit > 8)
        return -2;
    return 0;
}

int callee_fails_late(int limit)
{
    struct buffer buffer;
    if (fill(&buffer, limit) != 0)
        return 1;
    free(buffer.data);
    return 0;
}

int after_a_loop(int count)
{
    char *text = malloc(4);
    for (int index = 0; index < 2; index++) {
        char line[8] = "";
        if (use(line) == count)
            break;
    }
    return 0;
}

void early_return(int count)
{
    char line[8] = "";
    char *text = malloc(4);
    if (count < 1)
        return;
    use(line);
    free(text);
}

void at_the_end(int keeps)
{
    char *text = malloc(4);
    if (!keeps)
        free(text);
}
