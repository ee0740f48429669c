int stale_item(int *item) {
    release(item);
    return *item; // expect: use-after-free
}
