// A loop of any length is judged by its last round.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
void use(const void *);
int unknown(int);

void long_bad(void) { int a[2000]; for (int i = 0; i < 3000; i++) a[i] = 0; use(a); } // expect: out-of-bounds
void long_ok(void) { int a[2000]; for (int i = 0; i < 2000; i++) a[i] = 0; use(a); }
void one_too_many_bad(void) { int a[900]; for (int i = 0; i <= 900; i++) if (unknown(i)) a[i] = 0; use(a); } // expect: out-of-bounds
void bytes_for_elements_bad(void) { long a[500]; for (size_t i = 0; i < sizeof a; i++) a[i] = unknown(0); use(a); } // expect: out-of-bounds
void pointer_bad(void) { int a[900]; for (int *p = a; p <= a + 900; p++) *p = unknown(0); use(a); } // expect: out-of-bounds
void pointer_ok(void) { int a[900]; for (int *p = a; p != a + 900; p++) *p = unknown(0); use(a); }
void pairs_ok(void) { int a[900]; for (int i = 0; i < 900; i += 2) a[i] = a[i + 1] = 0; use(a); }
void downwards_bad(void) { int a[900]; for (int i = 900; i >= 0; i--) a[i - 1] = 0; use(a); } // expect: out-of-bounds
void inner_limit_ok(void) { int a[200]; for (int i = 0; i < 300; i++) { a[i] = 0; if (i == 199) break; } use(a); }
void flushed_ok(void) { char b[200]; int n = 0; for (int i = 0; i < 900; i++) { b[n++] = 1; if (n == 200) { use(b); n = 0; } } }
void filtered_ok(void) { int a[200], n = 0; for (int i = 0; i < 900; i++) if (unknown(i)) a[n++] = i; use(a); }
void other_limit_ok(int n) { int a[200]; for (int i = 0; i < 900 && i < n; i++) a[i] = 0; use(a); }
void guarded_count_bad(int n) { int a[200]; if (n > 256) return; for (int i = 0; i < n; i++) a[i] = 0; use(a); } // expect: out-of-bounds
void guarded_count_ok(int n) { int a[200]; if (n > 200) return; for (int i = 0; i < n; i++) a[i] = 0; use(a); }
struct row { int cells[4]; int sum; } rows[8];
void each_row_ok(void) { for (int i = 0; i < 8; i++) { struct row *row = &rows[i]; row->cells[3] = 0; } }

void word_bad(const char *line) {
    char word[300];
    int n = 0;
    while (*line && !isspace((unsigned char)*line)) word[n++] = *line++; // expect: out-of-bounds
    use(word);
}
void word_ok(const char *line) {
    char word[300];
    int n = 0;
    while (*line && *line != ' ' && n < 299) word[n++] = *line++;
    word[n] = 0;
    use(word);
}
void measured_ok(const char *line) {
    char word[300], *to = word;
    if (strlen(line) >= sizeof word) return;
    while ((*to++ = *line++)) {}
    use(word);
}
void wide_limit_bad(const char *line) {
    char word[300];
    for (int i = 0; i < 512 && line[i]; i++) word[i] = line[i]; // expect: out-of-bounds
    use(word);
}
void stream_bad(FILE *in) {
    char line[300];
    int c, n = 0;
    while ((c = getc(in)) != EOF && c != '\n') line[n++] = c; // expect: out-of-bounds
    use(line);
}
void stream_ok(FILE *in) {
    char line[300];
    int c, n = 0;
    while ((c = getc(in)) != EOF) { line[n++] = c; if (n >= 300) break; }
    use(line);
}
static char *read_line(void) {
    char line[500];
    return fgets(line, sizeof line, stdin) ? strdup(line) : 0;
}
void command_bad(void) {
    char command[100], *line = read_line();
    for (int i = 0; line && line[i] > ' '; i++) command[i] = line[i]; // expect: out-of-bounds
    use(command);
    free(line);
}
void command_ok(void) {
    char command[500], *line = read_line();
    for (int i = 0; line && line[i] > ' '; i++) command[i] = line[i];
    use(command);
    free(line);
}

struct list { int items[300]; int count; };
void records_bad(FILE *in) {
    int values[300], n = 0;
    char line[80];
    while (fgets(line, sizeof line, in)) if (line[0] != '#') values[n++] = atoi(line); // expect: out-of-bounds
    use(values);
}
void records_ok(FILE *in, int most) {
    int values[300], n = 0;
    char line[80];
    while (fgets(line, sizeof line, in) && !unknown(n)) values[n++] = atoi(line);
    use(values);
}
void counted_in_memory_bad(struct list *list, FILE *in) {
    list->count = 0;
    for (int c; (c = getc(in)) != EOF;) {
        list->items[list->count] = c; // expect: out-of-bounds
        if (++list->count > 300) return;
    }
}
void counted_in_memory_ok(struct list *list, FILE *in) {
    list->count = 0;
    for (int c; (c = getc(in)) != EOF;) {
        list->items[list->count] = c;
        if (++list->count >= 300) return;
    }
}
int main(int argc, char **argv) {
    const char *files[300];
    for (int i = 1; i < argc; i++) files[i] = argv[i]; // expect: out-of-bounds
    use(files);
    return 0;
}
