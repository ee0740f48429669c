// The lengths of strings are terms, and what comes from outside the program can have any length or value.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
void use(const void *);
int is_name(const char *);
const char *title(void);

void literal_bad(void) { char b[4]; sprintf(b, "%d%%", 100); use(b); } // expect: out-of-bounds
void literal_ok(int n) { char b[4]; sprintf(b, "%d%%", 99); sprintf(b, "%d", n); sprintf(b, "%.3s", title()); use(b); }
void no_terminator_bad(const char *directory, const char *file) {
    char *path = malloc(strlen(directory) + strlen(file) + 1);
    if (path) sprintf(path, "%s/%s", directory, file); // expect: out-of-bounds
    free(path);
}
void appended_bad(const char *directory, const char *file) {
    char *path = malloc(strlen(directory) + strlen(file) + 1);
    if (!path) return;
    strcpy(path, directory);
    strcat(path, "/");
    strcat(path, file); // expect: out-of-bounds
    free(path);
}
void appended_ok(const char *directory, const char *file) {
    char *path = malloc(strlen(directory) + strlen(file) + 2);
    if (!path) return;
    strcpy(path, directory);
    strcat(path, "/");
    strcat(path, file);
    free(path);
}
void narrowed_length_bad(const char *text) {
    int length = strlen(text);
    char *copy = malloc(length);
    if (copy) strcpy(copy, text); // expect: out-of-bounds
    free(copy);
}
void printed_length_bad(const char *name) { char b[64]; b[snprintf(b, sizeof b, "<%s", name)] = '>'; use(b); } // expect: out-of-bounds
void key_bad(const char *pair) {
    char key[32];
    const char *end = strchr(pair, '=');
    if (end) memcpy(key, pair, end - pair); // expect: out-of-bounds
    use(key);
}
void key_ok(const char *pair) {
    char key[32];
    const char *end = strchr(pair, '=');
    if (end && end - pair <= 32) memcpy(key, pair, end - pair);
    if (strlen(pair) < 32) strncpy(key, pair, strcspn(pair, "="));
    use(key);
}
void wrong_size_bad(void) { char b[8]; snprintf(b, 64, "%s", title()); use(b); } // expect: out-of-bounds
void wrong_size_short_text_ok(void) { char b[8]; snprintf(b, 64, "%c", 'a'); use(b); }
void append_limit_bad(void) { char b[8] = "ab"; strncat(b, title(), sizeof b - strlen(b)); use(b); } // expect: out-of-bounds
void append_limit_ok(void) { char b[8] = "ab"; strncat(b, title(), sizeof b - strlen(b) - 1); use(b); }
void append_literal_bad(void) { char b[4] = "abc"; strncat(b, "defgh", 5); } // expect: out-of-bounds
void precision_bad(void) { char *p = strdup("abc"); if (!p) return; free(p); printf("%.3s", p); } // expect: use-after-free

void exported_bad(const char *name) { char b[64]; sprintf(b, "/tmp/%s", name); use(b); } // expect: out-of-bounds
void validated_ok(const char *name) { char b[64]; if (is_name(name)) strcpy(b, name); use(b); }
void matched_ok(const char *name) { char b[64]; if (!strcmp(name, "one")) strcpy(b, name); use(b); }
void unknown_text_ok(void) { char b[64]; strcpy(b, title()); use(b); }
static void greet(const char *name) { char b[64]; strcpy(b, name); use(b); } // expect: out-of-bounds
static void label(const char *name) { char b[64]; strcpy(b, name); use(b); }
void environment_bad(void) { char b[64], *home = getenv("HOME"); if (home) strcpy(b, home); use(b); } // expect: out-of-bounds
void environment_ok(void) { char b[64], *home = getenv("HOME"); if (home && strlen(home) < 64) strcpy(b, home); use(b); }
int main(int argc, char **argv) {
    label("short");
    if (argc > 1) greet(argv[1]);
    return 0;
}

void line_bad(FILE *in) { char line[80], b[20]; if (fgets(line, sizeof line, in)) strcpy(b, line); use(b); } // expect: out-of-bounds
void line_ok(FILE *in) { char line[80], b[80]; if (fgets(line, sizeof line, in)) strcpy(b, line + 2); use(b); }
void line_tested_ok(FILE *in) { char line[80], b[20]; if (fgets(line, 80, in) && strlen(line) < 20) strcpy(b, line); use(b); }
void line_cut_ok(FILE *in) { char line[80], b[20]; if (!fgets(line, 80, in)) return; line[19] = 0; strcpy(b, line); use(b); }
void scan_bad(FILE *in) { char word[20]; if (fscanf(in, "%s", word) == 1) use(word); } // expect: out-of-bounds
void scan_width_bad(FILE *in) { char word[20]; if (fscanf(in, "%*d %20[^]x]", word) == 1) use(word); } // expect: out-of-bounds
void scan_ok(FILE *in) { char word[20]; int n; if (fscanf(in, "%d %19s", &n, word) == 2) use(word); }

void record_bad(FILE *in) {
    char record[256];
    unsigned size;
    if (fread(&size, sizeof size, 1, in) == 1 && fread(record, size, 1, in) == 1 && size <= 256) use(record); // expect: out-of-bounds
}
void record_ok(FILE *in) {
    char record[256];
    unsigned size;
    if (fread(&size, sizeof size, 1, in) == 1 && size <= 256 && fread(record, size, 1, in) == 1) use(record);
}
int negative_bad(void) {
    static int slots[8];
    const char *text = getenv("SLOT");
    int slot = text ? atoi(text) : 0;
    return slot < 8 ? slots[slot]++ : 0; // expect: out-of-bounds
}
void full_read_bad(int in) { char b[64]; ssize_t n = read(in, b, sizeof b); if (n > 0) b[n] = 0; use(b); } // expect: out-of-bounds
void failed_read_bad(int in) { char b[64]; b[read(in, b, sizeof b - 1)] = 0; use(b); } // expect: out-of-bounds
void read_ok(int in) { char b[64]; ssize_t n = read(in, b, sizeof b - 1); if (n > 0) b[n] = 0; use(b); }

int last_bad(const char *path) { return path[strlen(path) - 1] == '/'; } // expect: out-of-bounds
int is_share_bad(const char *value) { return value[strlen(value) - 1] == '%'; } // expect: out-of-bounds
int title_is_share(void) { return is_share_bad(title()); }
static int is_directory(const char *path) { return path[strlen(path) - 1] == '/'; }
int literal_is_directory_ok(void) { return is_directory("/tmp"); }
int last_ok(const char *path) { return *path && path[strlen(path) - 1] == '/'; }
int last_measured_ok(const char *path) { size_t n = strlen(path); return n > 0 && path[n - 1] == '/'; }
int last_after_search_ok(const char *path) { return strchr(path, '.') && path[strlen(path) - 1] == '/'; }
void chomp_bad(FILE *in) {
    char line[80];
    if (fgets(line, sizeof line, in)) line[strlen(line) - 1] = 0; // expect: out-of-bounds
    use(line);
}
void chomp_ok(FILE *in) {
    char line[80];
    if (fgets(line, sizeof line, in)) line[strcspn(line, "\n")] = 0;
    use(line);
}
