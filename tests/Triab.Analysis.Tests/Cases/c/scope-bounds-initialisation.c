#include <stdlib.h>
#include <string.h>

int ended_bad(void) {
    int *pointer;
    {
        int local = 1;
        pointer = &local;
    }
    return *pointer; // expect: use-after-scope (certain)
}
int ended_ok(void) {
    int local = 1, *pointer;
    {
        pointer = &local;
    }
    return *pointer;
}

char *returned_bad(void) {
    char buffer[8] = "x";
    char *text = buffer;
    return text; // expect: use-after-scope
}
char *returned_ok(void) {
    static char buffer[8] = "x";
    char *text = buffer;
    return text;
}

static void point_at_local(int **out) {
    int local = 1;
    *out = &local;
}
int escaped_bad(void) {
    int *pointer;
    point_at_local(&pointer);
    return *pointer; // expect: use-after-scope
}
int escaped_ok(void) {
    int *pointer;
    point_at_local(&pointer);
    return 0;
}

int last_round_bad(void) {
    int cells[8];
    for (int index = 0; index <= 8; index++)
        cells[index] = index; // expect: out-of-bounds (certain)
    return cells[0];
}
int last_round_ok(void) {
    int cells[8];
    for (int index = 0; index < 8; index++)
        cells[index] = index;
    return cells[7];
}

char *terminator_bad(const char *text) {
    char *copy = malloc(strlen(text));
    if (copy) strcpy(copy, text); // expect: out-of-bounds
    return copy;
}
char *terminator_ok(const char *text) {
    char *copy = malloc(strlen(text) + 1);
    if (copy) strcpy(copy, text);
    return copy;
}

int *one_past_bad(size_t count) {
    int *cells = malloc(count * sizeof *cells);
    if (cells) cells[count] = 0; // expect: out-of-bounds
    return cells;
}
int *one_past_ok(size_t count) {
    int *cells = malloc((count + 1) * sizeof *cells);
    if (cells) cells[count] = 0;
    return cells;
}

struct record { long first, second; };

struct record *pointer_size_bad(void) {
    struct record *record = malloc(sizeof record);
    if (record) record->second = 0; // expect: out-of-bounds
    return record;
}
struct record *pointer_size_ok(void) {
    struct record *record = malloc(sizeof *record);
    if (record) record->second = 0;
    return record;
}

static int table[4];

int loose_test_bad(unsigned index) {
    if (index > 4) return 0;
    return table[index]; // expect: out-of-bounds (conditional)
}
int loose_test_ok(unsigned index) {
    if (index >= 4) return 0;
    return table[index];
}

static void wipe(char *bytes, size_t count) { memset(bytes, 0, count); }

int short_buffer_bad(void) {
    char buffer[4];
    wipe(buffer, 8); // expect: out-of-bounds
    return buffer[0];
}
int short_buffer_ok(void) {
    char buffer[4];
    wipe(buffer, sizeof buffer);
    return buffer[0];
}

// The table ends the walk, not a bound.
int sentinel_ok(int wanted) {
    static const int values[] = {3, 5, 8, 0};
    int index = 0;
    while (values[index] && values[index] != wanted) index++;
    return index;
}

int one_arm_bad(int flag) {
    int value;
    if (flag) value = 1;
    return value; // expect: uninitialized-read (conditional)
}
int one_arm_ok(int flag) {
    int value = 0;
    if (flag) value = 1;
    return value;
}

int fresh_block_bad(void) {
    struct record *record = malloc(sizeof *record);
    if (!record) return 0;
    record->first = 1;
    if (record->second) record->first = 2; // expect: uninitialized-read
    free(record);
    return 1;
}
int fresh_block_ok(void) {
    struct record *record = calloc(1, sizeof *record);
    if (!record) return 0;
    if (record->second) record->first = 2;
    free(record);
    return 1;
}

static int parse(const char *text, int *out) {
    if (*text < '0') return -1;
    *out = *text - '0';
    return 0;
}
int ignored_failure_bad(void) {
    int value;
    parse("", &value);
    return value; // expect: uninitialized-read
}
int ignored_failure_ok(void) {
    int value;
    return parse("", &value) == 0 ? value : 0;
}

struct flags { unsigned first : 1, second : 3; };

int bit_field_bad(void) {
    struct flags flags;
    flags.first = 1;
    return flags.second; // expect: uninitialized-read
}
int bit_field_ok(void) {
    struct flags flags;
    flags.first = 1;
    return flags.first;
}

struct half { int set, unset; };
static struct half half_filled(void) { struct half half; half.set = 1; return half; }

int copied_bad(void) {
    struct half copy = half_filled();
    return copy.unset; // expect: uninitialized-read
}
int copied_ok(void) {
    struct half copy = half_filled();
    return copy.set;
}

enum side { LEFT, RIGHT };

int every_case_ok(enum side side) {
    int step;
    switch (side) {
    case LEFT: step = -1; break;
    case RIGHT: step = 1; break;
    }
    return step;
}
int every_case_bad(enum side side) {
    int step;
    switch (side) {
    case LEFT: step = -1; break;
    case RIGHT: break;
    }
    return step; // expect: uninitialized-read
}
