// Virtual calls on objects whose class the path does not know.
int *kept;
template <class T> struct Handle { using Pointer = T *; Pointer held; Pointer operator->() const { return held; } };

struct Sink {
    virtual ~Sink() = default;
    virtual int read(int *p) = 0;
    virtual void finish(int *p) = 0;
    virtual void offer(int *p) = 0;
    virtual int *find() = 0;
    virtual int *make() = 0;
};
struct Named { virtual ~Named() = default; virtual void rename(int *) { id++; } int id = 0; };
struct Near : Sink {
    int read(int *p) override { return *p; }
    void finish(int *p) override { delete p; }
    void offer(int *p) override { *p = 1; }
    int *find() override { return nullptr; }
    int *make() override { return new int(1); }
};
struct Far : Named, Sink {
    int read(int *p) override { return *p + id; }
    void finish(int *p) override { id++; delete p; }
    void offer(int *p) override { kept = p; }
    int *find() override { return &id; }
    int *make() override { return new int(2); }
};
Sink *near() { return new Near; }
Sink *far() { return new Far; }

int all_read_bad(Sink &sink) { return sink.read(nullptr); } // expect: null-dereference
int all_free_bad(Sink *sink, int *p) { sink->finish(p); return *p; } // expect: use-after-free
void all_free_twice_bad(Sink *sink, int *p) { delete p; sink->finish(p); } // expect: double-free
void none_keeps_bad(const Handle<Sink> &sink) { sink->read(new int(1)); } // expect: memory-leak
void second_base_keeps_ok(Sink &sink) { sink.offer(new int(1)); }
int one_gives_null_ok(Sink &sink) { return *sink.find(); }
int all_make_bad(Sink &sink) { return *sink.make(); } // expect: memory-leak
void made_and_finished_ok(Sink &sink) { sink.finish(sink.make()); }

// The static class leaves one target.
int derived_class_bad(Near &sink) { return *sink.find(); } // expect: null-dereference
void inherited_bad(Named &named) { named.rename(new int(1)); } // expect: memory-leak

struct Shared { virtual void take(int *p) { *p = 0; } };
struct Sharing : virtual Shared { void take(int *p) override { kept = p; } };
Shared *shared(bool plain) { return plain ? new Shared : new Sharing; }
void virtual_base_ok(Shared &any) { any.take(new int(1)); }

struct Elsewhere { virtual void take(int *p); };
struct Here : Elsewhere { void take(int *p) override { *p = 0; } };
Elsewhere *here() { return new Here; }
void table_out_of_sight_ok(Elsewhere &any) { any.take(new int(1)); }

// Only `delete` frees.
struct Resource { virtual ~Resource(); virtual void close(); int id; };
#define CLOSE(resource) if (resource) resource->close()
int deleted_bad(Resource *resource) { delete resource; return resource->id; } // expect: use-after-free
int closed_ok(Resource *resource) { CLOSE(resource); return resource ? resource->id : 0; }
int destroyed_ok(Resource *resource) { if (resource != nullptr) resource->~Resource(); return resource ? resource->id : 0; }

// Unknown code that gets a member by reference, or as the object of a constant method, leaves the rest alone.
struct Part { int size; void print() const; void run(); };
struct Whole { int *p; Part part; };
void show(const Part &part);
int reference_bad(Whole &whole) { whole.p = nullptr; show(whole.part); return *whole.p; } // expect: null-dereference
int constant_method_bad(Whole &whole) { whole.p = nullptr; whole.part.print(); return *whole.p; } // expect: null-dereference
int method_may_call_owner_ok(Whole &whole) { whole.p = nullptr; whole.part.run(); return *whole.p; }
