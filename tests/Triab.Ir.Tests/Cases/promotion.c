void use(int);
void keep(int *);
int more(void);

int merges(int c) {                    // has: copy v0 \(c\) // lacks: slot
    int x;                             // lacks: slot
    if (c)
        x = 1;                         // has: copy 1 \(x\)
    return x;                          // has: phi b0: undefined\(x\), b1: v\d+ \(x\)
}

int keeps_return_lines(int c) {
    if (c)
        return 7;                      // has: copy 7;
    return 8;                          // has: copy 8;
}                                      // has: phi

void forgets_each_round(void) {
    while (more()) {                   // lacks: phi
        int x;
        use(x);                        // has: @use\(undefined\(x\)\)
        x = 1;
    }
}

void stays_in_memory(void) {
    int passed;                        // has: stack_slot
    volatile int seen = 0;             // has: store volatile
    int punned = 0;                    // has: stack_slot
    char small = 0;                    // has: stack_slot
    union { int i; } whole;            // has: stack_slot
    keep(&passed);
    *(char *)&punned = 1;
    use(*(int *)&small);
    whole.i = 1;
}

int freed_by_another(void) {
    int x;                             // lacks: slot
    int *p = &x;                       // lacks: slot
    int **pp = &p;
    **pp = 3;                          // has: copy 3 \(x\)
    return x;                          // lacks: load
}

int one_of_two(int c) {
    int x = 0, y = 0;                  // has: stack_slot.*stack_slot
    int *p = &x;
    if (c)
        p = &y;
    return *p;                         // has: load
}

void after_scope(void) {
    int *p;
    {
        int x;                         // has: stack_slot
        p = &x;
    }                                  // has: scope_end
    *p = 1;                            // has: store 1
}

void within_scope(void) {
    int *p;
    {
        int x;                         // lacks: slot
        p = &x;
        *p = 1;                        // has: copy 1 \(x\)
    }
}

int after_statement_expression(void) {
    return *({ int x = 1; &x; });      // has: scope_end.*load
}

void from_the_last_round(void) {
    int *p = 0;
    while (more()) {
        int x = 0;                     // has: stack_slot
        if (p)
            use(*p);                   // has: load
        p = &x;
    }
}

int threads_cleanups(void) {
    for (;;) {
        int a;
        keep(&a);
        {
            int b;
            keep(&b);
            if (b == 1)
                continue;
            if (b == 2)
                break;
            if (b == 3)
                return a;
        }                              // has: scope_end // lacks: switch|phi
        use(a);
    }                                  // has: scope_end // lacks: switch|phi
    return 0;
}

void irreducible(int c, int x) {
    if (c)
        goto second;
first:
    use(x);                            // lacks: phi
second:
    use(x);                            // lacks: phi
    if (more())
        goto first;
}

void dead_code(void) {
    return;
never:
    use(1);                            // lacks: .
    goto never;
}

long double wide(long double x) {      // lacks: slot
    return x;
}

void assigned_once(int c) {
    int x;
    while (more()) {
        use(x);                        // has: @use\(v\d+\)
        x = c;
        use(x);                        // lacks: phi|undefined
    }
    use(x);                            // lacks: undefined
}
