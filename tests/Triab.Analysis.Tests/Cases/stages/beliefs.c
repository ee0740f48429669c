// What a function's own tests say of a pointer, and what holds however the paths to a use go.
#include <stdlib.h>
#include <string.h>

struct header { int length, limit; };
struct stream { struct header *head; int flags, used; struct header last; };
void note(int);
int poll_once(void);

int tested_too_late_bad(struct stream *stream) {
    if (stream->head != NULL)
        stream->head->limit = 0;
    if (stream->flags & 4) {
        int room = stream->head->limit - stream->used; // expect: null-dereference
        if (stream->head != NULL && room > 0)
            return room;
    }
    return 0;
}
static int tied_ok(struct stream *stream) {
    if (stream->head != NULL)
        stream->head->limit = 0;
    return stream->flags & 4 ? stream->head->limit : 0;
}
int call_tied_ok(struct stream *stream) { return tied_ok(stream); }

static void copy_header(struct header *to, const struct header *from) {
    if (to != NULL && from->length > 0)
        to->length = from->length;
}
void member_of_null_bad(struct stream *parent, const struct header *from) {
    if (parent != NULL)
        parent->used++;
    note(1);
    copy_header(&parent->last, from); // expect: null-dereference
}
void null_itself_ok(struct stream *parent, const struct header *from) {
    copy_header(parent != NULL ? &parent->last : NULL, from);
}

static int after_choices(struct stream *stream, int mode, int *value) {
    switch (mode) {
    case 0: stream->used++; break;
    case 1: if (--stream->flags == 0) note(0); // falls through
    case 9: note(stream->used); break;
    }
    return *value;
}
int always_used_bad(struct stream *stream, int mode) {
    return after_choices(stream, mode, NULL); // expect: null-dereference
}
int always_used_ok(struct stream *stream, int mode) {
    int value = 1;
    return after_choices(stream, mode, &value);
}

// The struct lives in the slot of the result, which outlasts its block.
struct moment { unsigned long ticks; };
struct moment returned_from_block_ok(void) {
    note(0);
    {
        struct moment now;
        now.ticks = poll_once();
        return now;
    }
}

void refill(struct stream *stream);
static void maybe_refill(struct stream *stream) {
    if (poll_once())
        refill(stream);
}
void tested_before_the_same_store_bad(struct stream *stream) {
    if (stream->head == NULL)
        maybe_refill(stream);
    if (stream->flags & 1) {
        if (stream->head != NULL)
            stream->head->length = 1;
    } else {
        stream->head->length = 2; // expect: null-dereference
    }
}
