// Each witness must reproduce its finding, and run clean once FIXED is defined. The stubs borrow and make blocks as the findings say.
#include <stdlib.h>
#include <string.h>

#ifdef FIXED
#define MEND(statement) statement
#else
#define MEND(statement)
#endif

void log_name(const char *name);
int validate(char *name);
int ready(void);
char *expand(const char *pattern);
int read_setting(const char *key, char **value);

void constant_argument(const char *name) {
    char *copy = strdup(name);
    if (copy) log_name(copy);
    MEND(free(copy));
}

int lent(const char *name) {
    char *copy = strdup(name);
    if (!copy) return -1;
    if (validate(copy) < 0) { MEND(free(copy)); return -1; }
    free(copy);
    return 0;
}

int unknown_string(const char *pattern) {
    char *name = expand(pattern);
    if (!ready()) { MEND(free(name)); return -1; }
    free(name);
    return 0;
}

int result_argument(void) {
    char *value;
    if (read_setting("name", &value) < 0) return -1;
    if (!ready()) { MEND(free(value)); return -1; }
    free(value);
    return 0;
}
