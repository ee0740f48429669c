// GLib's allocators, errors, automatic clean-up, locks and counted objects, with its real headers.
#include "glib.h"

void show(const char *text);

void printed_bad(int n) { char *text = g_strdup_printf("%d", n); g_print("%s", text); } // expect: memory-leak
int after_bad(void) { char *text = g_strdup("a"); g_free(text); return text[0]; } // expect: use-after-free
void automatic_bad(void) { g_autofree char *text = g_strdup("a"); g_free(text); } // expect: double-free
void size_bad(void) { g_autofree int *cells = g_new(int, 2); cells[2] = 1; } // expect: out-of-bounds
void slice_bad(void) { int *cell = g_slice_new(int); g_free(cell); } // expect: invalid-free

char *steal_ok(const char *word)
{
    g_autofree char *text = g_strdup(word);
    g_return_val_if_fail(text != NULL, NULL);
    if (*text == '#') return NULL;
    return g_steal_pointer(&text);
}

char *string_ok(void) { GString *text = g_string_new("a"); g_string_append_c(text, 'b'); return g_string_free(text, FALSE); }
void string_bad(void) { GString *text = g_string_new("a"); g_string_append(text, "b"); g_string_free(text, FALSE); } // expect: memory-leak

int error_bad(const char *path)
{
    GError *error = NULL;
    char *text;
    if (!g_file_get_contents(path, &text, NULL, &error)) return 0; // expect: memory-leak
    g_free(text);
    return 1;
}

int error_ok(const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = NULL;
    if (!g_file_get_contents(path, &text, NULL, &error)) return error->code;
    return text[0];
}

static gboolean check(int n, GError **error)
{
    if (n < 0) g_set_error(error, 1, 2, "negative");
    return n >= 0;
}

int own_error_bad(int n) { GError *error = NULL; return check(n, &error); } // expect: memory-leak
int no_error_ok(int n) { return check(n, NULL); }
void cleared_ok(int n) { GError *error = NULL; check(n, &error); g_clear_error(&error); g_clear_error(&error); }
void passed_on_ok(int n, GError **out) { GError *error = NULL; if (!check(n, &error)) g_propagate_error(out, error); }

void table_ok(const char *key)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_hash_table_insert(table, g_strdup(key), NULL);
    g_hash_table_unref(table);
}

int file_bad(const char *path)
{
    GFile *file = g_file_new_for_path(path);
    if (!g_file_query_exists(file, NULL)) return 0; // expect: memory-leak
    g_object_unref(file);
    return 1;
}

void counted_ok(const char *path) { GFile *file = g_file_new_for_path(path); g_object_ref(file); g_object_unref(file); g_clear_object(&file); }
void counted_bad(const char *path) { GFile *file = g_file_new_for_path(path); g_object_unref(file); g_object_unref(file); } // expect: double-free

G_LOCK_DEFINE_STATIC(names);

int locked_bad(int n)
{
    G_LOCK(names);
    if (n < 0) return -1; // expect: lock-misuse
    G_UNLOCK(names);
    return 0;
}

int locker_ok(GMutex *mutex, int n)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(mutex);
    if (n < 0) return -1;
    return 0;
}

int copy_ok(const char *word) { g_autofree char *copy = g_strdup(word); return copy[0]; }
void vector_ok(void) { char **words = g_new0(char *, 2); words[0] = g_strdup("a"); g_strfreev(words); }
