// This compiles only after first.c.
int stale(int *block) {
    release(block);
    return *block; // expect: use-after-free
}
