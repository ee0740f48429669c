// The corners of C that real projects use.
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

union slot { char *text; long number; };

void union_bad(char *text) {
    union slot slot = {.text = text};
    free((char *)slot.number);
    free(text); // expect: double-free
}
void union_ok(char *text) {
    union slot slot = {.text = text};
    free((char *)slot.number);
}

static void free_all(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    while (count--) free(va_arg(arguments, void *));
    va_end(arguments);
}
void variadic_ok(void) {
    free_all(2, malloc(1), malloc(2));
}

int variable_array_bad(int count) {
    if (count < 1 || count > 100) return 0;
    int cells[count];
    cells[count] = 1; // expect: out-of-bounds
    return 1;
}
int variable_array_ok(int count) {
    if (count < 1 || count > 100) return 0;
    int cells[count];
    cells[count - 1] = 1;
    return cells[count - 1];
}

int goto_bad(int flag) {
    char *text = malloc(4);
    if (flag) goto done;
    free(text);
done:
    return flag; // expect: memory-leak
}
int goto_ok(int flag) {
    char *text = malloc(4);
    if (flag) goto done;
    flag = text != NULL;
done:
    free(text);
    return flag;
}

void irreducible_bad(int count, char *text) {
    if (count & 1) goto odd;
    while (count > 0) {
        count--;
    odd:
        count--;
    }
    free(text);
    *text = 0; // expect: use-after-free
}

int computed_goto_bad(int step, char *text) {
    static void *const steps[] = {&&release, &&read};
    goto *steps[step & 1];
release:
    free(text);
read:
    return *text; // expect: use-after-free
}
int computed_goto_ok(int step, char *text) {
    static void *const steps[] = {&&release, &&read};
    goto *steps[step & 1];
release:
    free(text);
    return 0;
read:
    return *text;
}

static jmp_buf recovery;

int long_jump_ok(int flag) {
    char *volatile text = malloc(4);
    if (setjmp(recovery)) {
        free(text);
        return 1;
    }
    if (flag) longjmp(recovery, 1);
    free(text);
    return 0;
}

int assembly_ok(void) {
    int value;
    __asm__("" : "=m"(value));
    return value;
}

typedef int lanes __attribute__((vector_size(16)));

int vector_bad(lanes *pointer) {
    lanes sum = *pointer + *pointer;
    free(pointer);
    return sum[0] + (*pointer)[1]; // expect: use-after-free
}
int vector_ok(lanes *pointer) {
    lanes sum = *pointer + *pointer;
    free(pointer);
    return sum[0];
}

struct large { char *text; long padding[4]; };
static void clear_copy(struct large copy) { copy.text = NULL; (void)copy; }
static void free_copy(struct large copy) { free(copy.text); }

char by_value_ok(struct large *large) {
    clear_copy(*large);
    return *large->text;
}
char by_value_bad(struct large *large) {
    free_copy(*large);
    return *large->text; // expect: use-after-free
}

int wrapping_ok(unsigned char count) {
    int *pointer = NULL;
    return (unsigned char)(count + 256) != count ? *pointer : 0;
}
int wrapping_bad(unsigned count) {
    int *pointer = NULL;
    return count + 1 == 0 ? *pointer : 0; // expect: null-dereference
}

__attribute__((nonnull)) int needs_text(const char *text) { return *text; }
extern void *sized(size_t size) __attribute__((malloc, alloc_size(1), returns_nonnull));

int nonnull_bad(void) {
    const char *text = NULL;
    return needs_text(text); // expect: null-dereference
}
char *alloc_size_bad(void) {
    char *text = sized(4);
    text[4] = 0; // expect: out-of-bounds
    return text;
}
char *alloc_size_ok(void) {
    char *text = sized(4);
    text[3] = 0;
    return text;
}
