// Attributes as a library's header has them, some behind macros.
#define NEVER_NULL(...) __attribute__((__nonnull__(__VA_ARGS__)))

#ifdef __cplusplus
extern "C" {
#endif

struct frame { int id; char *label; };

int route_add(int cost, const char *name) NEVER_NULL(2);
int route_join(const char *first, int cost, const char *second) __attribute__((nonnull));
int route_name(const char *name __attribute__((nonnull)), const char *hint);
struct frame *_Nullable frame_named(const char *_Nonnull name, char *_Nonnull *_Nullable rest);
struct frame *_Nonnull frame_current(void);
struct frame *frame_first(void) __attribute__((returns_nonnull));
void check_failed(const char *what) __attribute__((analyzer_noreturn));

__attribute__((ownership_returns(frame))) struct frame *frame_get(const char *name);
void frame_put(int flags, struct frame *f) __attribute__((ownership_takes(frame, 2)));
void frame_queue(struct frame *f) __attribute__((ownership_holds(frame, 1)));
void *arena_get(unsigned size) __attribute__((alloc_size(1)));
char *text_get(unsigned size) __attribute__((ownership_returns(malloc, 1)));

#ifdef __cplusplus
}
#endif
