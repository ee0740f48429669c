#include <cstdlib>
#include <cstring>
#include <memory>

// A field that is handed over and then cleared is no leak, whatever happens to the rest of the object.
struct Setting {
    char *text = new char[4]{'A', '=', '1'};
    void install(void *copy, size_t bytes) { putenv(text); text = nullptr; memcpy(copy, this, bytes); }
    void forget() { text = nullptr; }
};

void installed_ok(void *copy, size_t bytes) { Setting setting; setting.install(copy, bytes); }
void forgotten_bad() { Setting setting; setting.forget(); } // expect: memory-leak

struct Attribute { int id; };
struct Cloud {
    virtual void set(int id, std::unique_ptr<Attribute> attribute);
    int add(std::unique_ptr<Attribute> attribute) { set(1, std::move(attribute)); return 1; }
};
int moved_on_to_unknown_code_ok(Cloud &cloud) { return cloud.add(std::unique_ptr<Attribute>(new Attribute())); }
