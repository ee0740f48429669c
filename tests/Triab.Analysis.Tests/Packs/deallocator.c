// GCC's form of the malloc attribute names the deallocator. Clang accepts it from version 21.
struct cursor { int row; };
void cursor_end(int flags, struct cursor *c);
struct cursor *cursor_begin(void) __attribute__((malloc, malloc(cursor_end, 2)));

void twice_bad(int early)
{
    struct cursor *c = cursor_begin();
    if (early) cursor_end(0, c);
    cursor_end(0, c); // expect: double-free
}

int lost_bad(void)
{
    struct cursor *c = cursor_begin();
    return c ? c->row : 0; // expect: memory-leak
}

void once_ok(void) { struct cursor *c = cursor_begin(); if (c) cursor_end(0, c); }
