// A failed call leaves errno above zero, so returning it, or its negation, always tells of the failure.
#include <dirent.h>
#include <errno.h>
#include <error.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

int other_library(const char *name);

static int size_of(const char *path, long *size) {
    struct stat info;
    if (stat(path, &info) < 0) return -errno;
    *size = info.st_size;
    return 0;
}
int negated_ok(const char *path) {
    long size;
    int status = size_of(path, &size);
    if (status < 0) return status;
    return size > 4096 ? 1 : 2;
}
int negated_bad(const char *path) {
    long size;
    char *buffer = malloc(8);
    if (size_of(path, &size) < 0) return -1; // expect: memory-leak
    free(buffer);
    return 0;
}

static int make_buffer(const char *path, int descriptor, char **out) {
    errno = 0;
    DIR *folder = opendir(path);
    if (!folder) {
        close(descriptor);
        return errno;
    }
    closedir(folder);
    errno = 0;
    if (unlink(path) != 0) return errno;
    *out = malloc(8);
    return *out ? 0 : errno;
}
int cleared_first_ok(const char *path) {
    char *bytes = NULL;
    if (make_buffer(path, 3, &bytes)) return -1;
    bytes[0] = 0;
    free(bytes);
    return 0;
}

static int look_up(const char *name, int *value) {
    if (other_library(name) < 0) return -errno;
    *value = 1;
    return 0;
}
int unknown_failure_ok(const char *name) {
    int value;
    if (look_up(name, &value) < 0) return 0;
    if (value) return 1;
    return 2;
}

// After errno is cleared, a call may set it or not.
static int parse(const char *text, long *value) {
    errno = 0;
    long number = strtol(text, NULL, 10);
    if (errno) return -errno;
    *value = number;
    return 0;
}
int parsed_ok(const char *text) {
    long value;
    if (parse(text, &value) < 0) return 0;
    if (value) return 1;
    return 2;
}
int set_bad(const char *text) {
    char *copy = malloc(8);
    errno = 0;
    strtol(text, NULL, 10);
    if (errno) return -1; // expect: memory-leak
    free(copy);
    return 0;
}
int left_clear_bad(const char *text) {
    char *copy = malloc(8);
    errno = 0;
    strtol(text, NULL, 10);
    if (!errno) return 0; // expect: memory-leak
    free(copy);
    return -1;
}
static long to_number(const char *text) { return strtol(text, NULL, 10); }
int set_by_callee_bad(const char *text) {
    char *copy = malloc(8);
    errno = 0;
    to_number(text);
    if (errno) return -1; // expect: memory-leak
    free(copy);
    return 0;
}

int *fatal_ok(void) {
    int *cell = malloc(sizeof *cell);
    if (!cell) error(2, errno, "no memory");
    *cell = 1;
    return cell;
}
int *fatal_at_line_ok(void) {
    int *cell = malloc(sizeof *cell);
    if (!cell) error_at_line(1, 0, __FILE__, __LINE__, "no memory");
    *cell = 1;
    return cell;
}
int warning_bad(const int *cell) {
    if (!cell) error(0, 0, "no cell");
    return *cell; // expect: null-dereference
}
