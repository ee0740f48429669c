#include <cstdlib>
#include <cstring>

// A field that is handed over and then cleared is no leak, whatever happens to the rest of the object.
struct Setting {
    char *text = new char[4]{'A', '=', '1'};
    void install(void *copy, size_t bytes) { putenv(text); text = nullptr; memcpy(copy, this, bytes); }
    void forget() { text = nullptr; }
};

void installed_ok(void *copy, size_t bytes) { Setting setting; setting.install(copy, bytes); }
void forgotten_bad() { Setting setting; setting.forget(); } // expect: memory-leak
