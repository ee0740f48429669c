// What the compiler adds to C++ is no evidence of the author's.
struct Named { const char *name; };
struct Indexed { int index; int get() const { return index; } };
struct Item : Named, Indexed {};

int upcast_ok(Item *item) { return static_cast<Indexed *>(item)->get(); }
int upcast_of_null_bad() {
    Item *item = nullptr;
    return static_cast<Indexed *>(item)->get(); // expect: null-dereference
}

struct Encoder {
    void (Encoder::*next)();
    int written = 0;
    Encoder() : next(&Encoder::start) {}
    virtual ~Encoder() {}
    void start() { written++; }
    void step() { (this->*next)(); }
};
int member_pointer_ok() {
    Encoder encoder;
    encoder.step();
    return encoder.written;
}
