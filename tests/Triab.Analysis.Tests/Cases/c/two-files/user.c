char *text_new(void);
void text_free(char *text);

// Not the other file's function of this name.
static void finish(char *text) { *text = 0; }

char across_bad(void) {
    char *text = text_new();
    if (!text) return 0;
    text_free(text);
    return *text; // expect: use-after-free (certain)
}
char across_ok(void) {
    char *text = text_new();
    if (!text) return 0;
    finish(text);
    char first = *text;
    text_free(text);
    return first;
}
