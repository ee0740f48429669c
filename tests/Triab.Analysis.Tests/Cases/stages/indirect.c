// Calls through globals, fields and parameters.
#include <stdlib.h>

struct item { int value; int *link; };

static void drop(int *p) { free(p); }
static void wipe_and_drop(int *p) { *p = 0; free(p); }
static void clear(int *p) { *p = 0; }
static int *kept;
static void keep(int *p) { kept = p; }
static int first(int *p) { return p[0]; }
static int second(int *p) { return p[1]; }
static int neither(int *p) { return 0; }

// A static that never escapes holds only what the file stores in it.
static int (*reader)(int *);
void choose_reader(void) { reader = first; }
int only_target_bad(void) { return reader(NULL); } // expect: null-dereference
void closed_set_bad(void) {
    int *p = calloc(2, sizeof *p);
    if (p) reader(p);
} // expect: memory-leak

// Other files can store in a global, so nothing that rests on it is certain.
int (*public_reader)(int *) = first;
int open_set_bad(void) { return public_reader(NULL); } // expect: null-dereference (conditional)

// A setter that the program never calls is there for functions out of sight.
static void (*sink)(int *) = clear;
void set_sink(void (*function)(int *)) { sink = function; }
void user_may_keep_ok(void) { int *p = malloc(sizeof *p); if (p) sink(p); }

static void (*escaping)(int *) = clear;
void configure(void (**slot)(int *));
void ask_user(void) { configure(&escaping); }
void address_escapes_ok(void) { int *p = malloc(sizeof *p); if (p) escaping(p); }

static void ignore(int *p) {}
void (*listener)(int *) = ignore;
void placeholder_ok(void) { listener(malloc(sizeof(int))); }

// Several targets.
static int *find_kept(void) { return &kept[1]; }
static int *find_none(void) { return NULL; }
static void count(struct item *item) { item->value++; }
static void reset(struct item *item) { item->value = 0; }
static void attach(struct item *item) { item->link = &item->value; }
struct backend {
    int (*read)(int *);
    int (*peek)(int *);
    void (*finish)(int *);
    void (*pass)(int *);
    void (*offer)(int *);
    int *(*find)(void);
    void (*touch)(struct item *);
    void (*prepare)(struct item *);
};
static const struct backend backends[] = {
    {first, first, drop, drop, keep, find_kept, count, attach},
    {second, neither, wipe_and_drop, clear, clear, find_none, reset, reset},
};
static const struct backend *current;
void choose_backend(int index) { current = &backends[index]; }

int all_read_bad(void) { return current->read(NULL); } // expect: null-dereference
int one_reads_ok(void) { return current->peek(NULL); }
int all_free_bad(int *p) { current->finish(p); return *p; } // expect: use-after-free
int one_frees_ok(int *p) { current->pass(p); return *p; }
void one_frees_no_leak_ok(void) { int *p = malloc(sizeof *p); if (p) current->pass(p); }
void one_keeps_ok(void) { int *p = malloc(sizeof *p); if (p) current->offer(p); }
int one_gives_null_ok(void) { return *current->find(); }
void none_keeps_bad(void) {
    int *p = calloc(2, sizeof *p);
    if (p) current->read(p);
} // expect: memory-leak
int none_writes_field_bad(void) {
    struct item item = {0, NULL};
    current->touch(&item);
    return *item.link; // expect: null-dereference
}
int one_writes_field_ok(void) {
    struct item item = {0, NULL};
    current->prepare(&item);
    return *item.link;
}

// A function that is stored through a cast may be in any field of its type.
struct handler { void (*take)(int *, int); };
static void set_to(int *p, int value) { *p = value; }
static void keep_if(int *p, int wanted) { kept = p; }
void install(struct handler *handler, void *memory) { handler->take = set_to; ((struct handler *)memory)->take = keep_if; }
void stored_through_cast_ok(struct handler *handler) { int *p = malloc(sizeof *p); if (p) handler->take(p, 1); }

// All the callers of a static function are in sight.
static int apply(int (*function)(int *)) { return function(NULL); } // expect: null-dereference
int apply_chosen(void) { return apply(reader); }

// Unknown code that gets a constant member leaves the rest of the struct alone.
struct point { int x, *y; };
struct shape { int *name; struct point corner; };
void show(const struct point *point);
void move(struct point *point);
int constant_member_bad(struct shape *shape) {
    shape->name = NULL;
    show(&shape->corner);
    return *shape->name; // expect: null-dereference
}
int member_may_lead_to_container_ok(struct shape *shape) {
    shape->name = NULL;
    move(&shape->corner);
    return *shape->name;
}
static void show_corner(struct shape *shape) { show(&shape->corner); }
int member_points_at_result_ok(void) {
    int result;
    struct shape shape = {NULL, {0, &result}};
    show_corner(&shape);
    return result;
}
