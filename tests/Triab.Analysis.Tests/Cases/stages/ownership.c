// Who owns a block follows from what the program does, and not from its names or from how its early exits are spelt.
#include <stdlib.h>
#include <string.h>

struct thing;
struct shelf;

int ready(void);
int inspect(char *text);
void note(const char *text);
void take(char *text);
char *text_of(int key);
struct thing *obtain(int kind);
struct thing *thing_new(struct shelf *shelf);
int use(struct thing *thing);
void finish(struct thing *thing);
void thing_free(struct thing *thing);

int with_return_bad(int key)
{
    char *text = text_of(key);
    if (inspect(text) < 0)
        return -1; // expect: memory-leak
    free(text);
    return 0;
}

int with_else_bad(int key)
{
    char *text = text_of(key);
    int status;
    if (inspect(text) < 0) {
        status = -1;
    } else {
        free(text);
        status = 0;
    }
    return status; // expect: memory-leak
}

int with_goto_bad(int key)
{
    char *text = text_of(key);
    int status = inspect(text);
    if (status)
        goto done;
    free(text);
done:
    return status; // expect: memory-leak
}

int with_test_reversed_bad(int key)
{
    char *text = text_of(key);
    if (inspect(text) >= 0) {
        free(text);
        return 0;
    }
    return -1; // expect: memory-leak
}

int out_of_inner_scope_bad(int key)
{
    char *text = text_of(key);
    {
        char line[8] = "checked";
        if (inspect(text) < 0)
            return -1; // expect: memory-leak
        note(line);
    }
    free(text);
    return 0;
}

int taken_in_inner_scope_ok(int key)
{
    char *text = text_of(key);
    {
        char line[8] = "kept";
        if (ready()) {
            take(text);
            return 0;
        }
        note(line);
    }
    note(text);
    free(text);
    return 0;
}

void skips_work_bad(int key)
{
    char *text = text_of(key);
    if (ready()) {
        note(text);
        free(text);
    }
} // expect: memory-leak

// Each of these tests decides on the release alone, and so says whether the block is owned.
void freed_if_owned_ok(int key, int is_owned)
{
    char *text = text_of(key);
    note(text);
    if (is_owned)
        free(text);
}

void kept_unless_owned_ok(int key, int is_owned)
{
    char *text = text_of(key);
    note(text);
    if (!is_owned)
        return;
    free(text);
}

int last_use_either_way_bad(void)
{
    struct thing *thing = obtain(1);
    if (!thing)
        return -1;
    if (!ready()) {
        finish(thing);
        return -1;
    }
    if (use(thing) < 0)
        return -1; // expect: memory-leak
    finish(thing);
    return 0;
}

int last_use_in_shared_exit_bad(void)
{
    struct thing *thing = obtain(1);
    int status = -1;
    if (!thing)
        return -1;
    if (!ready())
        goto done;
    if (use(thing) < 0)
        return -1; // expect: memory-leak
    status = 0;
done:
    finish(thing);
    return status;
}

int not_the_last_use_ok(void)
{
    struct thing *thing = obtain(1);
    if (!thing)
        return -1;
    if (!ready()) {
        finish(thing);
        return -1;
    }
    if (use(thing) < 0)
        return -1;
    finish(thing);
    return use(thing);
}

// Only the names say that this is made and freed. It may as well be found on the shelf, and taken off it.
int only_named_so_ok(struct shelf *shelf)
{
    struct thing *thing = thing_new(shelf);
    if (!thing || use(thing) < 0)
        return -1;
    thing_free(thing);
    return 0;
}

// A null that a function writes after a failed allocation passes that failure on, and one that refuses an argument does not.
static int *numbers(int count)
{
    int *made;
    if (count > 100)
        return NULL;
    made = calloc(101, sizeof *made);
    if (!made)
        return NULL;
    return made;
}

int *failure_passed_on_bad(int count)
{
    int *made = numbers(count & 63);
    made[0] = 1; // expect: null-dereference
    return made;
}

int adopt(char *text, int *is_copied);
int sign(char **signature);
void keep(struct thing *thing);

int told_in_local_ok(const char *name)
{
    char *copy = strdup(name);
    int is_copied = 0;
    if (!copy)
        return -1;
    if (adopt(copy, &is_copied) < 0) {
        free(copy);
        return -1;
    }
    if (is_copied) {
        note(copy);
        free(copy);
    }
    return 0;
}

int released_on_failure_only_ok(void)
{
    struct thing *thing = obtain(1);
    int status = 0;
    if (!thing)
        return -1;
    if (use(thing) < 0)
        status = -1;
    else
        keep(thing);
    if (status != 0) {
        note("failed");
        finish(thing);
    }
    return status;
}

int filled_if_successful_ok(void)
{
    char *signature;
    int status = sign(&signature);
    note("signed");
    if (status != 0)
        return -1;
    note(signature);
    free(signature);
    return 0;
}
