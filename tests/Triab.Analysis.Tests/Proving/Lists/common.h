// What all the list programs use. Each program is safe as it is, and has the fault that it names when FAULTY is defined.
#include <stddef.h>

void *malloc(size_t size);
void free(void *block);
_Noreturn void abort(void);
int __VERIFIER_nondet_int(void);

#define any() __VERIFIER_nondet_int()
#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))
