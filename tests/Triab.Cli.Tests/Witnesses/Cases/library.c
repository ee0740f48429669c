// Each witness must reproduce its finding, and run clean once FIXED is defined. The paths rest on what the library computes.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#ifdef FIXED
#define FAULTY 0
#else
#define FAULTY 1
#endif

#define FREE_TWICE_IF(condition) \
    char *block = malloc(4); \
    if (FAULTY && (condition)) free(block); \
    free(block)

void classes(const char *text) { FREE_TWICE_IF(isdigit(text[0]) && ispunct(text[1]) && text[1] == ';' && (isupper)(text[2])); }

void cases(const char *text) { FREE_TWICE_IF(toupper(text[0]) == 'Q' && text[0] != 'Q' && strcasecmp(text, "QUIT") == 0); }

void spans(const char *text) { FREE_TWICE_IF(strspn(text, " \t") == 2 && strcspn(text, "=") == 3 && strnlen(text, 9) == 6); }

void searches(const char *text) { FREE_TWICE_IF(strstr(text, "://") == text + 2 && strpbrk(text, "xy") && !memchr(text, '#', 4)); }

void tokens(char *line) {
    char *rest;
    char *word = strtok_r(line, " ", &rest);
    if (!word || strcmp(word, "domain") != 0) return;
    word = strsep(&rest, ",");
    FREE_TWICE_IF(word && strcmp(word, "a") == 0 && rest);
}

void prefix(const char *text) {
    char *copy = strndup(text, 3);
    if (!copy) return;
    int isGet = strcmp(copy, "GET") == 0;
    free(copy);
    FREE_TWICE_IF(isGet && strlen(text) == 70);
}

void magic(const unsigned char *bytes, uint16_t port) {
    uint32_t number = bytes[0] + (bytes[1] << 8) + (bytes[2] << 16) + ((uint32_t)bytes[3] << 24);
    FREE_TWICE_IF(number == 0x84034b50 && (ntohs(port) & 0x820f) == 0x8003);
}

void sizes(size_t count, size_t each) {
    size_t bytes;
    FREE_TWICE_IF(!__builtin_mul_overflow(count, each, &bytes) && bytes == 91 && count > 1);
}

void numbers(const char *text) {
    char *end;
    long value = strtol(text, &end, 10);
    FREE_TWICE_IF(value == 12 && end != text && *end == 'k');
}

void errors(const char *text) {
    errno = 0;
    long value = strtol(text, NULL, 10);
    FREE_TWICE_IF(value > 0 && errno == ERANGE);
}
