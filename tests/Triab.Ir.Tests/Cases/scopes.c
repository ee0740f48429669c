/* Clang gives these variables no lifetime markers, as they follow a label in their block or can be bypassed. */
void use(int);
void keep(int *);
int more(void);

void after_a_label(void) {
    int *p;
    {
    again:;
        int x = more();                // has: scope_start
        p = &x;                        // has: scope_end
    }
    *p = 1;                            // has: store 1
    if (more())
        goto again;
}

void forgotten_each_round(void) {
    while (more()) {
    top:;
        int x;
        use(x);                        // has: undefined\(x\)
        x = 1;
    }
}

void never_declared(int c) {
    switch (c) {
        int x;
    case 0:
        x = 1;                         // has: copy 1 \(x\)
        break;
    case 1:
        use(x);                        // has: undefined\(x\)
    }
}

void jumps_within_its_block(void) {
    {
    top:;
        int x = 1;
    retry:
        use(x);                        // lacks: undefined|phi
        if (more())
            goto retry;
    }
}

void entered_from_both_sides(int c) {
    if (c)
        goto inside;
    {
        int x = 1;
    inside:
        use(x);                        // has: phi b\d: undefined\(x\), b\d: v\d+ \(x\)
    }
}

void loop_counter(void *target) {
    goto *(more() ? target : &&start);
start:
    for (int i = 0; i < 3; i++) {      // has: phi // lacks: undefined
        int x;
        keep(&x);
        use(i);                        // lacks: undefined
    }
}

void with_cleanup(void) {
    {
    top:;
        int x __attribute__((cleanup(keep))) = 0;
        use(x);                        // lacks: scope_end
    }                                  // has: @keep.*scope_end
    use(0);
}

void beside_cleanups(int c) {
    if (c) {
        int a;
        keep(&a);
        if (a == 1)
            goto out;
        if (a == 2)
            return;
    }                                  // lacks: switch|scope_start
    {
    top:;
        int x, b = 0;
        keep(&x);
        {
            int inner;
            keep(&inner);
            if (inner)
                goto out;
        }                              // lacks: switch|scope_start
        use(b);                        // lacks: undefined
    }
out:;
}
