// What all these programs use. Each is safe as it is, and has a fault when FAULTY is defined.
#include <stddef.h>

void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *block, size_t size);
void free(void *block);
_Noreturn void abort(void);
void *memcpy(void *target, const void *source, size_t size);
void *memmove(void *target, const void *source, size_t size);
void *memset(void *target, int byte, size_t size);
size_t strlen(const char *text);
char *strcpy(char *target, const char *source);
char *strcat(char *target, const char *source);
char *strchr(const char *text, int letter);
int strcmp(const char *first, const char *second);
int __VERIFIER_nondet_int(void);

#define any() __VERIFIER_nondet_int()

// The first argument, or in the faulty twin the second.
#ifdef FAULTY
#define OR_FAULTY(right, wrong) wrong
#else
#define OR_FAULTY(right, wrong) right
#endif

static inline int any_between(int least, int most)
{
    int value = any();
    return value < least || value > most ? least : value;
}

static inline void *checked(void *block)
{
    if (!block)
        abort();
    return block;
}
