#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item { int key; struct item *next; };

int assigned_bad(void) {
    struct item *item = NULL;
    return item->key; // expect: null-dereference (certain)
}
int assigned_ok(void) {
    struct item local = {1, NULL}, *item = &local;
    return item->key;
}

struct item *unchecked_bad(int key) {
    struct item *item = malloc(sizeof *item);
    item->key = key; // expect: null-dereference (certain)
    item->next = NULL;
    return item;
}
struct item *unchecked_ok(int key) {
    struct item *item = malloc(sizeof *item);
    if (!item) return NULL;
    item->key = key;
    item->next = NULL;
    return item;
}

// One unchecked allocation is one finding, whichever use comes first.
int *either_use_bad(int flag) {
    int *cells = calloc(2, sizeof *cells);
    if (flag) cells[0] = 1; // expect: null-dereference
    else cells[1] = 1;
    return cells;
}
int *either_use_ok(int flag) {
    int *cells = calloc(2, sizeof *cells);
    if (!cells) abort();
    if (flag) cells[0] = 1;
    else cells[1] = 1;
    return cells;
}

int tested_bad(struct item *item) {
    int total = 0;
    if (item) total = 1;
    return total + item->key; // expect: null-dereference (conditional)
}
int tested_ok(struct item *item) {
    return item ? 1 + item->key : 0;
}

int wrong_operator_bad(struct item *item) {
    return item == NULL && item->key == 0; // expect: null-dereference
}
int wrong_operator_ok(struct item *item) {
    return item == NULL || item->key == 0;
}

static int key_of(struct item *item) { return item->key; }
static int key_or_zero(struct item *item) { return item ? item->key : 0; }

int passed_bad(void) {
    return key_of(NULL); // expect: null-dereference (certain)
}
int passed_ok(void) {
    return key_or_zero(NULL);
}

// A callee's defensive test does not mean that this caller's argument can be null.
int defensive_callee_ok(struct item *item) {
    return key_or_zero(item) + item->key;
}

static struct item *find(struct item *item, int key) {
    while (item && item->key != key) item = item->next;
    return item;
}

// The caller may know that the key is there.
int lookup_ok(struct item *list) {
    return find(list, 7)->key;
}
int lookup_in_empty_list_bad(void) {
    return find(NULL, 7)->key; // expect: null-dereference
}

int zeroed_bad(void) {
    struct item item;
    memset(&item, 0, sizeof item);
    return item.next->key; // expect: null-dereference (certain)
}
int zeroed_ok(void) {
    struct item item;
    memset(&item, 0, sizeof item);
    item.next = &item;
    return item.next->key;
}

char *copy_bad(const char *text) {
    char *copy = malloc(strlen(text) + 1);
    return strcpy(copy, text); // expect: null-dereference
}
char *copy_ok(const char *text) {
    char *copy = malloc(strlen(text) + 1);
    return copy ? strcpy(copy, text) : NULL;
}

int stream_bad(const char *path) {
    FILE *file = fopen(path, "r");
    int first = fgetc(file); // expect: null-dereference (conditional)
    fclose(file);
    return first;
}
int stream_ok(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) return EOF;
    int first = fgetc(file);
    fclose(file);
    return first;
}

void callback_bad(void) {
    void (*done)(void) = NULL;
    done(); // expect: null-dereference
}
void callback_ok(void) {
    void (*done)(void) = NULL;
    if (done) done();
}

// Copying nothing from null is harmless everywhere.
void empty_copy_ok(char *target, size_t size) {
    const char *source = size ? "x" : NULL;
    memcpy(target, source, size ? 1 : 0);
}

int tested_too_late_bad(struct item *item) {
    int key = item->key; // expect: null-dereference (conditional)
    if (!item)
        return -1;
    return key;
}
int tested_too_late_ok(struct item *item) {
    if (!item)
        return -1;
    return item->key;
}

static void complain(void) {}

int only_logged_bad(struct item *item) {
    if (!item)
        complain();
    return item->key; // expect: null-dereference
}

// Two fields of one struct may be kept in step.
int tied_by_invariant_ok(struct item *item) {
    int total = 0;
    if (item->next)
        total = 1;
    if (item->key == 2)
        total += item->next->key;
    return total;
}
int independent_arguments_bad(struct item *item, int mode) {
    int total = 0;
    if (item)
        total = 1;
    if (mode == 2)
        total += item->key; // expect: null-dereference
    return total;
}

static int item_new(struct item **out) {
    *out = NULL;
    struct item *item = calloc(1, sizeof *item);
    if (item == NULL || rand() == 0) {
        free(item);
        return -1;
    }
    *out = item;
    return 0;
}
int failed_constructor_bad(struct item **list) {
    if (item_new(list) < 0)
        return (*list)->key; // expect: null-dereference
    return 0;
}
int failed_constructor_ok(struct item **list) {
    return item_new(list) < 0 ? -1 : (*list)->key;
}

int set_and_used_apart_ok(struct item *list, int mode) {
    struct item *item = NULL;
    if (mode >= 2)
        item = list;
    return mode == 2 ? item->key : 0;
}
int set_and_used_apart_bad(struct item *list, int mode) {
    struct item *item = NULL;
    if (mode > 2)
        item = list;
    return mode >= 2 ? item->key : 0; // expect: null-dereference
}
