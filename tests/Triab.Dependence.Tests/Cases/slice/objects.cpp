static int seed() { return 4; }         // in: dynamic
static int first = seed();              // in: dynamic
static int step;                        // in: thrown

static void fail() {
    step = 1;                           // in: thrown
    throw 0;                            // in: thrown
}

int main() {
    int x = first;                      // from: dynamic
    try {
        fail();                         // in: thrown
    } catch (...) {
        return step;                    // from: thrown
    }
}
