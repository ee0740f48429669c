int stale_block(int *block) {
    RELEASE(block);
    return *block; // expect: use-after-free
}
