// Attributes that clang leaves out of the IR.
#include <stdlib.h>
#include "annotations.h"

int position_bad(int named) { const char *name = NULL; if (named) name = "main"; return route_add(1, name); } // expect: null-dereference
int all_bad(void) { return route_join("a", 0, NULL); } // expect: null-dereference
int parameter_bad(void) { return route_name(NULL, "hint"); } // expect: null-dereference
int parameter_ok(void) { return route_name("name", NULL); }
static int pass_on(const char *name) { return route_add(1, name); }
int through_callee_bad(void) { return pass_on(NULL); } // expect: null-dereference

int nullable_bad(void) { return frame_named("top", NULL)->id; } // expect: null-dereference
int nullable_ok(void) { struct frame *f = frame_named("top", NULL); return f ? f->id : -1; }
int qualifier_bad(void) { return frame_named(NULL, NULL) != NULL; } // expect: null-dereference
int never_null_ok(int *out) { if (!frame_current() || !frame_first()) out = NULL; return *out; }

int *checked_ok(void)
{
    int *cell = (int *)malloc(sizeof *cell);
    if (!cell) check_failed("no memory");
    *cell = 0;
    return cell;
}

int lost_bad(void)
{
    struct frame *f = frame_get("top");
    if (!f) return 0;
    return f->id; // expect: memory-leak
}

int after_bad(struct frame *f) { frame_put(0, f); return f->id; } // expect: use-after-free
void family_bad(void) { free(frame_get("top")); } // expect: invalid-free
int held_ok(void) { struct frame *f = frame_get("top"); if (!f) return 0; frame_queue(f); return f->id; }
void contents_ok(void) { struct frame *f = frame_get("top"); if (f) { f->label = text_get(4); frame_put(0, f); } }
void size_bad(void) { char *text = text_get(4); if (text) text[4] = 0; free(text); } // expect: out-of-bounds
void arena_bad(void) { char *text = (char *)arena_get(4); if (text) text[4] = 0; } // expect: out-of-bounds
