#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *kept;
static uintptr_t kept_number;

static void fill(char *p, int n) { while (n--) *p++ = 'x'; }
static int count(const char *p) { return *p ? 1 + count(p + 1) : 0; }
static char *second(char *p) { return p + 1; }
static void keep(char *p) { kept = p; }
static void keep_second(char *p) { keep(second(p)); }
static void release(char *p) { free(p); }
static void ping(char *p, int n);
static void pong(char *p, int n) { if (n) ping(p, n - 1); else kept = p; }
static void ping(char *p, int n) { pong(p, n); }
static void variadic(int n, ...) { (void)n; }
__attribute__((weak)) void replaceable(char *p) { *p = 0; }

static char *returned(void)
{
    char *p = malloc(8);                        // expect: its address is returned
    return p;
}

static int borrowed(void)
{
    char *p = calloc(1, 32);                    // expect: to the stack
    fill(second(p), 5);
    snprintf(p, 32, "%d:%s", 12, "ab");
    int result = count(p) + (int)(strchr(p, ':') - p) + (int)strtol(p, NULL, 10) + (int)((uintptr_t)p % 16);
    free(p);
    return result;
}

static void escaping(void (*callback)(char *))
{
    char *a = malloc(8);                        // expect: stored in memory
    kept = a + 1;
    char *b = malloc(8);                        // expect: 'keep_second', which may keep
    keep_second(b);
    char *c = malloc(8);                        // expect: 'release', which may free it
    release(c);
    char *d = malloc(8);                        // expect: stored in memory
    kept = second(d);
    char *e = malloc(8);                        // expect: turned into an integer
    kept_number = (uintptr_t)e;
    char *f = malloc(8);                        // expect: a function pointer
    callback(f);
    char *g = malloc(8);                        // expect: 'ping', which may keep
    ping(g, 2);
    char *h = malloc(8);                        // expect: 'variadic'
    variadic(1, h);
    char *i = malloc(8);                        // expect: 'replaceable'
    replaceable(i);
    char *j = malloc(8);                        // expect: stored in memory
    kept = strcpy(j, "1");
    char *k = calloc(8, 1);                     // expect: strtol
    strtol(k, &kept, 10);
    char *l = malloc(8);                        // expect: turned into an integer
    kept_number = (uintptr_t)l - (uintptr_t)kept;
    free(a), free(b), free(d), free(e), free(f), free(g), free(h), free(i), free(j), free(k), free(l);
}

int main(void)
{
    free(returned());
    escaping(keep);
    printf("%d\n", borrowed());
}
