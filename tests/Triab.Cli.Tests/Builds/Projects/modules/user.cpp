import shapes;

int after_a_function(int *side) {
    discard(side);
    return *side; // expect: use-after-free
}

int after_a_template(long *side) {
    drop(side);
    return *side; // expect: use-after-free
}

int after_a_partition(int *part) {
    scrap(part);
    return *part; // expect: use-after-free
}

char after_an_implementation(char *name) {
    store(name);
    return *name; // expect: use-after-free
}
