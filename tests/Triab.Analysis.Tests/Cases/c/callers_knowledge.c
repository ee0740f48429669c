// What a caller knows and a callee's summary does not.
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct node {
    int key;
    struct node *next;
};

void report(const char *format, ...);
int more(void);

#define ENSURE(condition)                    \
    do {                                     \
        if (!(condition)) {                  \
            report("broken: %s", #condition); \
            return -1;                       \
        }                                    \
    } while (0)

#define ELEMENT(list, index) ((index) < (list)->count ? &(list)->items[index] : NULL)

struct numbers {
    size_t count;
    int *items;
};

static struct node *insert(struct node **head, struct node *node)
{
    for (struct node *each = *head; each; each = each->next)
        if (each->key == node->key)
            return each;
    node->next = *head;
    *head = node;
    return NULL;
}

void insert_known_absent_ok(struct node **head, int key)
{
    struct node *node = malloc(sizeof *node);
    if (!node)
        return;
    node->key = key;
    insert(head, node);
}

int insert_duplicate_bad(struct node **head, int key)
{
    struct node *node = malloc(sizeof *node);
    if (!node)
        return -1;
    node->key = key;
    if (insert(head, node))
        return -1; // expect: memory-leak
    return 0;
}

int search_finds_ok(struct node *node, int key)
{
    while (node != NULL && node->key != key)
        node = node->next;
    return node->key;
}

int walk_off_the_end_bad(struct node *node)
{
    while (node != NULL)
        node = node->next;
    return node->key; // expect: null-dereference
}

int lookup_macro_ok(struct numbers *list, size_t index)
{
    int *element = ELEMENT(list, index);
    return *element;
}

int soft_assertion_ok(int width)
{
    char *line = malloc(80);
    if (!line)
        return -1;
    ENSURE(width > 0);
    free(line);
    return 0;
}

int moved_pointer_ok(const char *text, char **copy)
{
    const char *value = strchr(text, '=');
    char *made = NULL;
    if (value) {
        value++;
        made = strdup(value);
    }
    if (!value)
        return -1;
    *copy = made;
    return 0;
}

int pairs_ok(void)
{
    static const char pairs[400] = {1, 2};
    int sum = 0;
    for (int index = 0; index < 400; index += 2)
        sum += pairs[index] * pairs[index + 1];
    return sum;
}

struct mode {
    int kind;
    TAILQ_ENTRY(mode) entry;
    void (*leave)(struct mode *);
};

TAILQ_HEAD(modes, mode);

int unlink_first_ok(struct modes *modes)
{
    struct mode *mode = TAILQ_FIRST(modes);
    TAILQ_REMOVE(modes, mode, entry);
    mode->leave(mode);
    free(mode);
    return TAILQ_EMPTY(modes) ? 0 : TAILQ_FIRST(modes)->kind;
}

int keep_first_linked_bad(struct modes *modes)
{
    free(TAILQ_FIRST(modes));
    return TAILQ_FIRST(modes)->kind; // expect: use-after-free
}

static void copy_digest(char *target, const char *source, int is_long)
{
    memcpy(target, source, is_long ? 32 : 20);
}

void short_digest_ok(char *target)
{
    char digest[20] = {0};
    copy_digest(target, digest, 0);
}

struct small {
    int *items;
    int *marks;
    int first_items[4];
    int first_marks[4];
};

void grow_small_ok(struct small *set, int *items, int *marks)
{
    if (set->items != set->first_items)
        free(set->items);
    set->items = items;
    if (set->marks != set->first_marks)
        free(set->marks);
    set->marks = marks;
}

struct shared {
    volatile int references;
    int value;
};

static void release(struct shared *shared)
{
    if (__atomic_sub_fetch(&shared->references, 1, __ATOMIC_SEQ_CST) == 0)
        free(shared);
}

int atomic_count_ok(struct shared *shared)
{
    release(shared);
    return shared->value;
}

int doubled_ok(int number)
{
    int *missing = NULL;
    return (number << 1) != 2 * number ? *missing : 0;
}

void lost_before_exit_ok(int is_child)
{
    char *name = strdup("child");
    if (is_child) {
        while (more())
            if (more())
                report("waiting");
        exit(0);
    }
    free(name);
}

struct node *build_list_ok(void)
{
    struct node *first = NULL, *last = NULL;
    while (more()) {
        struct node *node = calloc(1, sizeof *node);
        if (!node)
            break;
        if (last)
            last->next = node;
        else
            first = node;
        last = node;
    }
    return first;
}

struct queue {
    struct entry *first;
};

struct entry {
    struct queue *queue;
    struct entry *next;
};

static void entry_destroy(struct entry *entry)
{
    entry->queue->first = entry->next;
    free(entry);
}

void drain_through_owner_ok(struct queue *queue)
{
    struct entry *entry;
    while ((entry = queue->first) != NULL)
        entry_destroy(entry);
}

struct builder {
    char *text;
};

static char *finish(struct builder *builder)
{
    if (!more())
        return NULL;
    char *text = builder->text;
    free(builder);
    return text;
}

char *finish_or_free_ok(struct builder *builder)
{
    char *text = finish(builder);
    if (!text)
        free(builder);
    return text;
}

char *finish_and_free_bad(struct builder *builder)
{
    char *text = finish(builder);
    free(builder); // expect: double-free
    return text;
}

static int find_slot(struct numbers *list, int **slot)
{
    if (list->count == 0)
        return 0;
    *slot = list->items;
    return 1;
}

void slot_known_present_ok(struct numbers *list)
{
    int *slot = NULL;
    find_slot(list, &slot);
    *slot = 1;
}

static int count_of(const struct numbers *list, size_t *count)
{
    if (!list)
        return -1;
    *count = list->count;
    return 0;
}

int defensive_return_ok(const struct numbers *list)
{
    size_t count;
    if (count_of(list, &count) != 0)
        report("no list");
    return count > 1 ? more() : 0;
}
