#define _GNU_SOURCE
#include <dirent.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pair { char *first, *second; };
extern void keep(void *block);

int early_return_bad(int size) {
    char *buffer = malloc(16);
    if (!buffer) return -1;
    if (size > 16)
        return -1; // expect: memory-leak (conditional)
    free(buffer);
    return 0;
}
int early_return_ok(int size) {
    if (size > 16) return -1;
    char *buffer = malloc(16);
    if (!buffer) return -1;
    free(buffer);
    return 0;
}

void overwritten_bad(void) {
    char *text = strdup("one");
    text = strdup("two");
    free(text);
} // expect: memory-leak (certain)
void overwritten_ok(void) {
    char *text = strdup("one");
    free(text);
    text = strdup("two");
    free(text);
}

struct pair *half_built_bad(const char *text) {
    struct pair *pair = calloc(1, sizeof *pair);
    if (!pair) return NULL;
    pair->first = strdup(text);
    pair->second = strdup(text);
    if (!pair->first || !pair->second) {
        free(pair->second);
        free(pair);
        return NULL; // expect: memory-leak
    }
    return pair;
}
static void pair_free(struct pair *pair) {
    if (!pair) return;
    if (pair->first) free(pair->first);
    if (pair->second) free(pair->second);
    free(pair);
}
struct pair *half_built_ok(const char *text) {
    struct pair *pair = calloc(1, sizeof *pair);
    if (!pair) return NULL;
    pair->first = strdup(text);
    pair->second = strdup(text);
    if (!pair->first || !pair->second) {
        pair_free(pair);
        return NULL;
    }
    return pair;
}

char *regrown_bad(void) {
    char *buffer = malloc(8);
    if (!buffer) return NULL;
    buffer = realloc(buffer, 64);
    return buffer; // expect: memory-leak
}
char *regrown_ok(void) {
    char *buffer = malloc(8);
    if (!buffer) return NULL;
    char *larger = realloc(buffer, 64);
    if (!larger) free(buffer);
    return larger;
}

// Takes the text only if it succeeds.
static int store(struct pair *pair, char *text) {
    if (pair->first) return -1;
    pair->first = text;
    return 0;
}
int taken_on_success_bad(struct pair *pair) {
    char *text = strdup("x");
    if (!text) return -1;
    return store(pair, text); // expect: memory-leak
}
int taken_on_success_ok(struct pair *pair) {
    char *text = strdup("x");
    if (!text) return -1;
    int status = store(pair, text);
    if (status < 0) free(text);
    return status;
}

static char *cache;
void global_ok(void) { cache = malloc(4); }
void out_parameter_ok(char **out) { *out = malloc(4); }
void unknown_owner_ok(void) { keep(malloc(4)); }
void exit_ok(void) { char *text = malloc(4); exit(text != NULL); }
struct pair by_value_ok(void) { struct pair pair = {strdup("a"), strdup("b")}; return pair; }
void by_value_bad(void) {
    struct pair pair = by_value_ok();
    free(pair.first);
} // expect: memory-leak

int stream_bad(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) return -1;
    if (fgetc(file) == EOF)
        return -1; // expect: memory-leak
    return fclose(file);
}
int stream_ok(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) return -1;
    int first = fgetc(file);
    fclose(file);
    return first;
}

long line_bad(FILE *file) {
    char *line = NULL;
    size_t size = 0;
    long length = getline(&line, &size, file);
    if (length < 0)
        return -1; // expect: memory-leak
    free(line);
    return length;
}
long line_ok(FILE *file) {
    char *line = NULL;
    size_t size = 0;
    long total = 0;
    while (getline(&line, &size, file) > 0) total += line[0];
    free(line);
    return total;
}

int formatted_bad(int number) {
    char *text;
    if (asprintf(&text, "%d", number) < 0) return -1;
    return text[0]; // expect: memory-leak
}
int formatted_ok(int number) {
    char *text;
    if (asprintf(&text, "%d", number) < 0) return -1;
    int first = text[0];
    free(text);
    return first;
}

int aligned_bad(void) {
    void *block;
    return posix_memalign(&block, 64, 64); // expect: memory-leak
}
int aligned_ok(void) {
    void *block;
    if (posix_memalign(&block, 64, 64) != 0) return -1;
    free(block);
    return 0;
}

int directory_bad(const char *path) {
    return opendir(path) != NULL; // expect: memory-leak
}
int directory_ok(const char *path) {
    DIR *directory = opendir(path);
    return directory && closedir(directory) == 0;
}

int address_bad(const char *host) {
    struct addrinfo *found;
    return getaddrinfo(host, NULL, NULL, &found); // expect: memory-leak
}
int address_ok(const char *host) {
    struct addrinfo *found;
    if (getaddrinfo(host, NULL, NULL, &found) != 0) return -1;
    freeaddrinfo(found);
    return 0;
}

int resolved_bad(const char *path) {
    return realpath(path, NULL) != NULL; // expect: memory-leak
}
int resolved_ok(const char *path) {
    char resolved[4096];
    return realpath(path, resolved) != NULL;
}
