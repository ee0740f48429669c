// What library functions return: into their arguments, the same as before, or null.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <iconv.h>
#include <libgen.h>
#include <pwd.h>
#include <regex.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <wchar.h>

int tested_variable_ok(void) { if (getenv("JOBS")) return atoi(getenv("JOBS")); return 1; }
size_t default_variable_ok(void) { return strlen(getenv("HOME") ? getenv("HOME") : "/"); }
size_t named_variable_ok(const char *name) { return getenv(name) ? strlen(getenv(name)) : 0; }
size_t set_variable_ok(void) { if (!getenv("TZ")) setenv("TZ", "UTC", 1); return strlen(getenv("TZ")); }
int untested_variable_bad(void) { return atoi(getenv("JOBS")); } // expect: null-dereference
int other_variable_bad(void) { if (getenv("JOBS")) return atoi(getenv("LOAD")); return 1; } // expect: null-dereference

char *first_line_ok(void) {
    char *text = strdup("a\nb");
    if (!text) return NULL;
    char *line = strtok(text, "\n");
    if (!line) free(text);
    return line;
}
char *parent_ok(void) { char *path = strdup("/usr/lib"); return path ? dirname(path) : NULL; }
void tokens_ok(const char *text) {
    char *copy = strdup(text), *rest;
    if (!copy) return;
    for (char *word = strtok_r(copy, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) puts(word);
    free(copy);
}
void tokens_bad(const char *text) {
    char *copy = strdup(text);
    if (!copy) return;
    puts(strtok(copy, " ") ? "some" : "none");
} // expect: memory-leak
void stale_token_bad(const char *text) {
    char *copy = strdup(text), *rest;
    if (!copy) return;
    char *word = strtok_r(copy, ",", &rest);
    free(copy);
    if (word) puts(word); // expect: use-after-free
}
void stale_name_bad(const char *path) {
    char *copy = strdup(path);
    if (!copy) return;
    char *name = basename(copy);
    free(copy);
    puts(name); // expect: use-after-free
}
char *local_token_bad(const char *text) { char copy[32]; snprintf(copy, 32, "%s", text); return strtok(copy, ","); } // expect: use-after-scope
char *local_parent_bad(const char *path) { char copy[32]; snprintf(copy, 32, "%s", path); return dirname(copy); } // expect: use-after-scope

void emptied_ok(void) { char *block = malloc(4); if (!block) return; block = realloc(block, 0); free(block); }
void emptied_bad(void) { char *block = malloc(4); if (!block) return; if (!realloc(block, 0)) free(block); } // expect: double-free
void resized_ok(char *block, size_t size) { char *larger = realloc(block, size); free(larger ? larger : block); }

// No block has more than PTRDIFF_MAX bytes.
static ptrdiff_t make_bytes(size_t count, char **out) {
    char *bytes = malloc(count);
    if (!bytes) return -1;
    *out = bytes;
    return (ptrdiff_t)count;
}
static ptrdiff_t make_cells(size_t count, int **out) {
    int *cells = calloc(count + 1, sizeof *cells);
    if (!cells) return -1;
    cells[count] = 0;
    *out = cells;
    return (ptrdiff_t)count;
}
void huge_size_ok(size_t count) { char *bytes; if (make_bytes(count, &bytes) >= 0) free(bytes); }
void huge_count_ok(size_t count) { int *cells; if (make_cells(count, &cells) >= 0) free(cells); }
void empty_count_bad(size_t count) { int *cells; if (make_cells(count, &cells) > 0) free(cells); } // expect: memory-leak

int memory_stream_ok(void) {
    char *text;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return 1;
    text = NULL;
    fputs("a", stream);
    fflush(stream);
    int first = text[0];
    fclose(stream);
    free(text);
    return first + (length > 1);
}
size_t memory_stream_bad(void) {
    char *text;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return 0;
    fclose(stream);
    return length; // expect: memory-leak
}

int user_ok(const char *name) { struct passwd *entry = getpwnam(name); return entry ? (int)entry->pw_uid : -1; }
int user_bad(const char *name) { return (int)getpwnam(name)->pw_uid; } // expect: null-dereference
int year_ok(void) { time_t now = time(NULL); return localtime(&now)->tm_year; }
int plugin_ok(const char *path) { void *library = dlopen(path, RTLD_NOW); return library && dlsym(library, "start"); }

int converter_ok(void) { iconv_t to = iconv_open("UTF-8", "ASCII"); if (to == (iconv_t)-1) return 0; iconv_close(to); return 1; }
int converter_bad(void) { iconv_t to = iconv_open("UTF-8", "ASCII"); return to != (iconv_t)-1; } // expect: memory-leak

// These only borrow their arguments, so a block that they get is still the caller's to free.
size_t wide_ok(const wchar_t *text) { wchar_t *copy = wcsdup(text); size_t length = copy ? wcslen(copy) : 0; free(copy); return length; }
size_t wide_bad(const wchar_t *text) { wchar_t *copy = wcsdup(text); return copy ? wcslen(copy) : 0; } // expect: memory-leak
int pattern_bad(regex_t *compiled, const char *text) {
    char *pattern = strdup(text);
    if (!pattern) return -1;
    return regcomp(compiled, pattern, 0); // expect: memory-leak
}
int address_bad(int descriptor) {
    struct sockaddr *address = calloc(1, sizeof *address);
    if (!address) return -1;
    if (connect(descriptor, address, sizeof *address) < 0) return -1; // expect: memory-leak
    free(address);
    return 0;
}
