// Needs no C library, so it also runs on 16-bit and Windows targets.
#include <stdarg.h>
#include <stddef.h>

typedef __UINTPTR_TYPE__ uintptr_t;
typedef struct file FILE;
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void free(void *block);
ptrdiff_t getline(char **line, size_t *room, FILE *stream);
char *strsep(char **rest, const char *separators);
char *strtok_r(char *text, const char *separators, char **rest);
long strtol(const char *text, char **end, int base);

int tested_ok(int n) {
    int *cell = malloc(sizeof *cell);
    if (!cell) return 0;
    *cell = n;
    free(cell);
    return 1;
}
int lost_bad(void) {
    int *cell = malloc(sizeof *cell);
    if (!cell) return 0;
    return 1; // expect: memory-leak
}

void through_integer_ok(void) {
    char *block = malloc(8);
    if (!block) return;
    uintptr_t inside = (uintptr_t)block + 4;
    free((char *)(inside - 4));
}
int through_integer_bad(char *block) {
    char *inside = (char *)((uintptr_t)block + 4);
    free(block);
    return *inside; // expect: use-after-free
}

void last_ok(size_t n) {
    int *cells = malloc((n + 1) * sizeof *cells);
    if (!cells) return;
    cells[n] = 0;
    free(cells);
}
void past_last_bad(size_t n) {
    int *cells = malloc(n * sizeof *cells);
    if (!cells) return;
    cells[n] = 0; // expect: out-of-bounds
    free(cells);
}

struct pair { char *first, *second; };
static struct pair make_pair(void) { struct pair both = { malloc(1), malloc(1) }; return both; }
static void free_pair(struct pair both) { free(both.first); free(both.second); }
void pair_ok(void) { free_pair(make_pair()); }
void pair_bad(void) {
    struct pair both = make_pair();
    free(both.first);
    free(both.second);
    free(both.second); // expect: double-free
}

// A library function writes a pointer or a size, and nothing next to it.
struct reader { char *line; size_t room; char *rest; int *after; };
int line_ok(FILE *stream) { char *line = 0; size_t room = 0; int got = getline(&line, &room, stream) > 0; free(line); return got; }
char *field_ok(char *text) { return strsep(&text, ","); }
int token_bad(char *text) {
    struct reader reader = { 0, 0, 0, 0 };
    strtok_r(text, ",", &reader.rest);
    return *reader.after; // expect: null-dereference
}
int number_bad(const char *text) {
    struct reader reader = { 0, 0, 0, 0 };
    strtol(text, &reader.rest, 10);
    return *reader.after; // expect: null-dereference
}

int sum_ok(int count, ...) {
    va_list list, copy;
    va_start(list, count);
    va_copy(copy, list);
    int total = va_arg(list, int) + va_arg(copy, int) + (int)va_arg(list, double);
    va_end(copy);
    va_end(list);
    return total;
}
int after_list_bad(int count, ...) {
    struct { va_list list; int *after; } frame;
    frame.after = 0;
    va_start(frame.list, count);
    va_end(frame.list);
    return *frame.after; // expect: null-dereference
}

struct port { volatile unsigned char control, data; };
static void send_byte(struct port *port) { port->data = 1; }
void register_ok(void) { *(volatile unsigned char *)0x25 |= 1; }
void port_ok(void) { send_byte((struct port *)0x40); }
void null_port_bad(void) {
    struct port *port = NULL;
    port->data = 1; // expect: null-dereference
}
void null_port_in_callee_bad(void) { send_byte(NULL); } // expect: null-dereference
void plain_small_address_bad(void) { *(unsigned char *)0x25 = 1; } // expect: null-dereference
