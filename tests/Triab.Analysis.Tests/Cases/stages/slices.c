// What the slice of an exact path tells about the tests that a fault needs.
#include <stdlib.h>
#include <string.h>

struct link { struct link *next; };
struct arena { struct link *blocks; };
static void *take(struct arena *arena, size_t size) {
    struct link *block = malloc(sizeof *block + size);
    if (!block) abort();
    if (!arena) return block;
    block->next = arena->blocks;
    arena->blocks = block;
    return block + 1;
}
char *second_block_of_arena_ok(struct arena *arena) {
    char *first = take(arena, 8), *second = take(arena, 8);
    first[0] = second[0] = 0;
    return first;
}
char *no_arena_bad(void) {
    char *first = take(NULL, 8), *second = take(NULL, 8);
    first[0] = second[0] = 0;
    return first; // expect: memory-leak
}

struct handle { int magic; void *data; };
static int is_valid(struct handle *handle) {
    if (handle->magic != 0x5151) return 0;
    return 1;
}
int first_user(struct handle *handle) { return is_valid(handle); }
int second_user(struct handle *handle) { return is_valid(handle); }
int third_user(struct handle *handle) { return is_valid(handle); }
int refused_handle_ok(struct handle *handle) {
    void *data = calloc(1, 8);
    if (!is_valid(handle)) return -1; // latent: defensive
    handle->data = data;
    return 0;
}

struct packet { int type, status; };
int receive(struct packet **packet);
int freed_before_break_bad(void) {
    struct packet *packet = NULL;
    while (1) {
        free(packet);
        if (receive(&packet) < 0) return -1;
        if (packet->type == 3) break;
        if (packet->type == 4 && (packet->status != 1 || packet->status != 2)) { free(packet); break; }
    }
    free(packet); // expect: double-free
    return 0;
}
int freed_before_return_ok(void) {
    struct packet *packet = NULL;
    while (1) {
        free(packet);
        if (receive(&packet) < 0) return -1;
        if (packet->type == 3) break;
        if (packet->type == 4 && (packet->status != 1 || packet->status != 2)) { free(packet); return 0; }
    }
    free(packet);
    return 0;
}

struct list { struct link *first; int size; };
static void unlink_and_free(struct list *list, struct link *link) {
    if (list->size == 0) return;
    list->size--;
    free(link);
}
struct link *freed_on_normal_course_bad(struct list *list, struct link *link) {
    unlink_and_free(list, link);
    return link->next; // expect: use-after-free
}

struct session { struct packet *packet; int is_logged; };
void log_type(int type);
void used_in_arm_for_null_bad(struct session *session) {
    if (!session->packet) {
        if (session->is_logged) log_type(session->packet->type); // expect: null-dereference
        return;
    }
    session->packet->status = 0;
}

int one_variable_one_finding_bad(int kind) {
    int width;
    if (kind == 1) return width + 1; // expect: uninitialized-read
    return width + 2;
}

struct owner { int number; struct list members; };
static void append(struct list *list, struct link *link) {
    if (!list || !link) return;
    link->next = list->first;
    list->first = link;
}
void member_is_never_null_ok(struct owner *owner) { append(&owner->members, malloc(sizeof(struct link))); }
