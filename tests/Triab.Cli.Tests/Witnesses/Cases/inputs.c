// Each witness must reproduce its finding, and run clean once FIXED is defined.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef FIXED
#define FAULTY 0
#else
#define FAULTY 1
#endif

struct node { struct node *next; unsigned kind : 3, flag : 1; char name[8]; };
struct buffer { char *start, *end; void *(*allocate)(size_t); };
struct options { int depth; struct node *root; };

int read_options(const char *path, struct options *options);
struct node *find(int key);
int scale(int value);
_Noreturn void die(const char *reason);

static int verbosity = 1; void set_verbosity(int level) { verbosity = level; }

static int freed_in_a_list(struct node *list, const char *name) {
    if (verbosity != 3 || !list->next || list->next->kind != 5 || strcmp(name, "top") != 0) return 0;
    struct node *second = list->next;
    if (FAULTY) free(second);
    return second->flag + list->next->next->name[0];
}

int second_allocation(struct buffer *buffer) {
    if (buffer->end - buffer->start < 100) return 0;
    char *first = malloc(8);
    if (!first) return -1;
    char *second = malloc(8);
    if (!second) {
        if (!FAULTY) free(first);
        return -1;
    }
    free(first);
    free(second);
    return 0;
}

int from_unknown_code(const char *path) {
    struct options options;
    int result;
    if (read_options(path, &options) != 7 || options.root->kind != 2 || !find(1) || find(2)) return 0;
    if (options.depth != 40 || !FAULTY) result = 1;
    return scale(result);
}

int closed_stream(const char *path) {
    FILE *file = fopen(path, "w");
    if (!file || remove("precious.txt") != 0 || system("echo ran > ran.txt") != 0) die(path);
    if (FAULTY) fclose(file);
    return fputc('x', file) + fclose(file);
}

int past_the_end(int index) {
    int table[10] = {0};
    return index >= 0 && index < 10 + FAULTY ? table[index] : 0;
}

void from_text(const char *path) {
    char name[9] = "";
    strncpy(name, path, 8);
    char *copy = strdup(name);
    if (copy && FAULTY && strrchr(copy, '.') && strlen(copy) == 3) free(copy);
    free(copy);
}

void null_callback(int count) {
    void (*done)(void) = NULL;
    if (count == 4 && FAULTY) done();
}

int main(void) { return freed_in_a_list(find(0), "") * 0; }
