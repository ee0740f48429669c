// A function that frees a block on its normal course owns it, even where the code round the block is out of sight.
#include <stdlib.h>
#include <string.h>

struct request;
struct table;
struct text {
    char *bytes;
    size_t length;
};

void log_name(const char *name);
void log_line(const char *format, ...);
void hand_over(char *name);
int validate(char *name);
int ready(void);
int enqueue(char *name);
char *expand(const char *pattern);
struct request *request_new(void);
int request_send(struct request *request);
void request_free(struct request *request);
struct request *table_find(struct table *table, int key);
void table_remove(struct table *table, struct request *request);
int read_setting(const char *key, char **value);
int text_load(struct text *text, const char *path);

static void text_dispose(struct text *text)
{
    free(text->bytes);
}

void constant_argument_bad(const char *name)
{
    char *copy = strdup(name);
    if (copy)
        log_name(copy);
} // expect: memory-leak

void printed_argument_bad(const char *name)
{
    char *copy = strdup(name);
    if (copy)
        log_line("name %s", copy);
} // expect: memory-leak

void writable_argument_ok(const char *name)
{
    char *copy = strdup(name);
    if (copy)
        hand_over(copy);
}

void constant_argument_freed_bad(char *name)
{
    free(name);
    log_name(name); // expect: use-after-free
}

int lent_bad(const char *name)
{
    char *copy = strdup(name);
    if (!copy)
        return -1;
    if (validate(copy) < 0)
        return -1; // expect: memory-leak
    free(copy);
    return 0;
}

int lent_ok(const char *name)
{
    char *copy = strdup(name);
    if (!copy)
        return -1;
    if (validate(copy) < 0) {
        free(copy);
        return -1;
    }
    free(copy);
    return 0;
}

// The free lies on the way to a failure, so the early exit is the success.
int taken_on_success_ok(const char *name)
{
    char *copy = strdup(name);
    if (!copy)
        return -1;
    if (enqueue(copy) == 0)
        return 0;
    free(copy);
    return -1;
}

void taken_if_true_ok(const char *name)
{
    char *copy = strdup(name);
    if (!copy || enqueue(copy))
        return;
    free(copy);
}

int handed_over_and_cleared_ok(const char *name)
{
    char *copy = strdup(name);
    if (ready()) {
        hand_over(copy);
        copy = NULL;
    }
    free(copy);
    return 0;
}

int unknown_string_bad(const char *pattern)
{
    char *name = expand(pattern);
    if (!name)
        return -1;
    if (!ready())
        return -1; // expect: memory-leak
    log_name(name);
    free(name);
    return 0;
}

int unknown_constructor_bad(void)
{
    struct request *request = request_new();
    if (!request)
        return -1;
    if (!ready()) {
        request_free(request);
        return -1;
    }
    if (request_send(request) < 0)
        return -1; // expect: memory-leak
    request_free(request);
    return 0;
}

int looked_up_ok(struct table *table, int key)
{
    struct request *request = table_find(table, key);
    if (!request || !ready())
        return -1;
    table_remove(table, request);
    request_free(request);
    return 0;
}

int result_argument_bad(void)
{
    char *value;
    if (read_setting("name", &value) < 0)
        return -1;
    if (!ready())
        return -1; // expect: memory-leak
    free(value);
    return 0;
}

int filled_local_bad(const char *path)
{
    struct text text = {0};
    if (text_load(&text, path) < 0)
        return -1;
    if (!ready())
        return -1; // expect: memory-leak
    text_dispose(&text);
    return 0;
}

int filled_local_ok(const char *path)
{
    struct text text = {0};
    int status = -1;
    if (text_load(&text, path) < 0)
        return -1;
    if (!ready())
        goto done;
    status = 0;
done:
    text_dispose(&text);
    return status;
}

void *pool_alloc(size_t size) __attribute__((alloc_size(1)));
void pool_free(void *block);

void sized_block_bad(void)
{
    char *bytes = pool_alloc(4);
    if (bytes)
        bytes[4] = 0; // expect: out-of-bounds
    pool_free(bytes);
}
