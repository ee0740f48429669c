#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>

struct flags { unsigned low : 3, high : 5; int rest; };
union number { int i; double d; char bytes[8]; };
struct __attribute__((packed)) packed { char tag; long value; };
struct pair { long first, second; };
struct big { long parts[8]; };
typedef int four __attribute__((vector_size(16)));

int table[4][8];
_Thread_local int per_thread;
jmp_buf recovery;
void use(long);

void bit_fields(struct flags *f) {
    f->high = 2;                                    // has: load.* and v\d+, 7; .* or v\d+, 16; store
    f->rest = 1;                                    // has: offset v\d+ \+ 4
}

double unions(union number *n) {
    n->bytes[3] = 1;                                // has: offset v\d+ \+ 3
    return n->d * 2.5;                              // has: f64 = load.*unknown pure \[fmul\] v\d+, opaque\(2.5
}

long layouts(struct packed *p, int i, int j) {
    use(table[2][3]);                               // has: load @table \+ 76
    use(table[i][j]);                               // has: offset @table \+ v\d+ \* 32.*\* 4
    use(per_thread);                                // has: load @per_thread
    return p->value;                                // has: offset v\d+ \+ 1;
}

struct pair *container(long *second) {
    return (struct pair *)((char *)second - offsetof(struct pair, second));  // has: offset v\d+ - 8; return
}

int variadic(int count, ...) {
    va_list list;
    va_start(list, count);                          // has: @llvm.va_start
    int first = va_arg(list, int);                  // has: phi
    va_end(list);
    return first;
}

void variable_length(int n) {
    short row[n];                                   // has: stack_slot v\d+ \* 2 \(row\)
    row[0] = 1;
    use((long)__builtin_alloca(n));                 // has: stack_slot v\d+ \* 1;.*reinterpret
}

int computed_goto(int op) {
    static void *const handlers[] = {&&add, &&done};
    goto *handlers[op];                             // has: indirect_jump v\d+, b\d, b\d
add:
    op++;
done:
    return op;                                      // has: phi
}

int non_local(void) {
    if (setjmp(recovery))                           // has: call @_setjmp
        return 1;
    longjmp(recovery, 1);                           // has: unreachable
}

int assembly(int x) {
    __asm__ volatile("" : "+r"(x) : : "memory");    // has: i32 = unknown \[asm.*copy v\d+ \(x\)
    __asm__ goto("" : : : : out);                   // has: indirect_jump b\d, b\d
    x = 0;
out:
    return x;
}

int vectors(four a, four b) {
    four sum = a + b;                               // has: bytes16 = unknown pure \[add <4 x i32>\]
    four less = a < b;                              // has: icmp slt
    sum = __builtin_shufflevector(sum, less, 0, 4, 1, 5);  // has: shufflevector
    return sum[2];                                  // has: extract v\d+ at 8
}

int atomics(atomic_int *count, int old) {
    atomic_fetch_sub(count, 1);                     // has: load atomic.*subtract.*store atomic
    __sync_fetch_and_nand((int *)count, 6);         // has: and v\d+, 6.*xor v\d+, -1
    __atomic_fetch_max((int *)count, 6, 0);         // has: signed_greater.*select
    atomic_thread_fence(memory_order_acquire);      // has: fence
    return __sync_bool_compare_and_swap((int *)count, old, 2);  // has: (v\d+): i1 = equal.*select \1, 2.*zero_extend \1
}

struct pair in_registers(struct pair (*get)(void)) {
    return get();                                   // has: bytes16 = call v\d+\(\).*extract v\d+ at 8
}

struct big in_memory(struct big whole) {
    return whole;                                   // has: @llvm.memcpy[.a-z0-9]*\(v0, v1, 64
}

int hints(int c, __int128 wide, _Complex double z) {
    if (__builtin_expect(c, 0))                     // lacks: call
        return wide == (__int128)1 << 100;          // has: opaque\(1267650600228229401496703205376\)
    switch (c) { case -1: case 7: return 2; }       // has: switch v\d+, default: b\d, -1: (b\d), 7: \1
    return __real__ z > 0;                          // has: fcmp ogt\] v\d+, 0
}

int old_style();
void calls_old_style(void) {
    old_style(1, "text");                           // has: call @old_style\(1, @.str\)
    use((long)&table[1] + 1);                       // has: add.* @table \+ 32, 1
}
