static int scale = 3;                   // onward: scaled, in: initial
static int unrelated = 4;
static const int table[3] = {           // in: initial
    4,                                  // in: initial
    /* a comment; no value */
    ';', 6,                             // in: initial
};                                      // in: initial
static int early;                       // in: constructed
static int total;                       // in: destroyed

__attribute__((constructor)) static void start(void) {
    early = 42;                         // in: constructed
    unrelated = 5;
}
__attribute__((destructor)) static void finish(void) {
    int seen = total;                   // from: destroyed
}

int main(int argc, char **argv) {       // in: initial template
    int x = table[argc & 1] * scale;    // from: initial, in: scaled
    int y = early;                      // from: constructed
    int own[2] = {                      // in: template
        7, 8 };                         // in: template
    int z = own[argc & 1];              // from: template
    total = 9;                          // in: destroyed
    return unrelated;
}
