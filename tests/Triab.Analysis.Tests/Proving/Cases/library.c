// What a proof knows of the library and of addresses. Each proof is followed by a faulty twin.
#include <ctype.h>
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void prints(void) { char b[16]; snprintf(b, sizeof b, "%d", rand()); puts(b); } // all: emp
void prints_beyond(void) { char b[16]; snprintf(b, 17, "%d", rand()); } // all: not safe
void bounded_copy(void) { char a[9], b[4]; snprintf(a, 9, "%d", rand()); strncpy(b, a, 3); b[3] = 0; puts(b); } // all: emp
void unterminated_copy(void) { char a[9], b[4]; snprintf(a, 9, "%d", rand()); strncpy(b, a, 4); puts(b); } // all: not safe
void lines(void) { char b[80]; while (fgets(b, sizeof b, stdin)) { b[strcspn(b, "\n")] = 0; puts(b); } } // all: emp
void line_at_the_end(void) { char b[80]; fgets(b, sizeof b, stdin); puts(b); } // all: not safe
void empty_line(void) { char b[80]; if (fgets(b, sizeof b, stdin)) b[strlen(b) - 1] = 0; } // all: not safe
void file(void) { char b[9]; FILE *f = fopen("a", "r"); if (f) { b[fread(b, 1, 8, f)] = 0; puts(b); fclose(f); } } // all: emp
void file_left_open(void) { char b[9]; FILE *f = fopen("a", "r"); if (f) fread(b, 1, 8, f); } // all: not safe
void file_closed(void) { FILE *f = fopen("a", "r"); if (f) { fclose(f); fgetc(f); } } // all: not safe
void receives(void) { char b[9]; ssize_t n = read(0, b, 8); if (n >= 0) b[n] = 0; } // all: emp
void receives_nothing(void) { char b[9]; b[read(0, b, 8)] = 0; } // all: not safe
int letters(void) { char b[80]; int n = 0, c; while (n < 79 && (c = getchar()) != EOF) if (isalpha(c)) b[n++] = c; b[n] = 0; return *b; } // all: emp
int any_letter(void) { return isalpha(rand()); } // all: not safe
long number(void) { char *s = getenv("N"), *end; if (!s) return 0; errno = 0; long n = strtol(s, &end, 10); return errno || *end ? 0 : n; } // all: emp
long after_number(void) { char *s = getenv("N"), *end; return s ? strtol(s, &end, 10) + end[1] : 0; } // all: not safe
int stale_errno(void) { char a[1] = {0}; int *e = &errno; *e = 0; close(-1); return a[*e]; } // all: not safe
void complains(void) { puts(strerror(errno)); } // all: emp
void edits_complaint(void) { *strerror(errno) = 0; } // all: not safe
int searches(void) { char b[8] = {0}; read(0, b, 8); char *p = memchr(b, 1, 8); return p ? *p : 0; } // all: emp
int searches_on(void) { char b[8] = {0}; read(0, b, 8); char *p = memchr(b, 1, 8); return p ? p[1] : 0; } // all: not safe
void shrinks(void) { char *p = malloc(8); size_t n = rand(); if (p && n) { char *q = realloc(p, n); p = q ? q : p; } free(p); } // all: emp
void shrinks_to_nothing(void) { char *p = malloc(8); if (p) { char *q = realloc(p, rand()); free(q ? q : p); } } // all: not safe

void checked_sum(void) { unsigned n = rand(), m; if (__builtin_add_overflow(2 * n, 9u, &m)) return; char *p = malloc(m); if (p) p[8] = 0; free(p); } // all: emp
void wrapping_sum(void) { unsigned n = rand(), m; __builtin_add_overflow(2 * n, 9u, &m); char *p = malloc(m); if (p) p[8] = 0; free(p); } // all: not safe
void aligns(void) { char *p = malloc(64 + 31); if (p) memset((char *)(((uintptr_t)p + 31) & ~(uintptr_t)31), 0, 64); free(p); } // all: emp
void aligns_tightly(void) { char *p = malloc(64); if (p) memset((char *)(((uintptr_t)p + 31) & ~(uintptr_t)31), 0, 64); free(p); } // all: not safe
void tags(void) { uintptr_t t = (uintptr_t)malloc(8); if (t && rand()) t |= 1; free((void *)(t & ~(uintptr_t)1)); } // all: emp
void frees_tag(void) { uintptr_t t = (uintptr_t)malloc(8); if (t && rand()) t |= 1; free((void *)t); } // all: not safe
int scoped(void) { int s = 0; while (rand()) { int n = rand() % 9 + 1, a[n]; a[n - 1] = 1; s = a[n - 1]; } return s; } // all: emp
int out_of_scope(void) { int *p; { int n = rand() % 9 + 1, a[n]; p = a; } return *p = 1; } // all: not safe
void counts_far(void) { char a[2]; unsigned char c = 0; for (int i = 0; i < 300; i++) a[c++ > i] = 0, a[2 * (c < i)] = 0; } // all: not safe
