// Locks: kept on one way out, taken twice and released twice. Wrappers and try-locks are no findings.
#include <pthread.h>
#include <stddef.h>

struct store { pthread_mutex_t lock; int closed, total, is_threaded; };
struct client { int id; struct store *store; };
static pthread_mutex_t registry = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t table;
int serve(struct client *c);
int flush(struct store *s);

static void enter(struct store *s) { pthread_mutex_lock(&s->lock); }
static void leave(struct store *s) { pthread_mutex_unlock(&s->lock); }
static void maybe_enter(struct store *s) { if (s->is_threaded) pthread_mutex_lock(&s->lock); }
static void maybe_leave(struct store *s) { if (s->is_threaded) pthread_mutex_unlock(&s->lock); }
int total(struct store *s) { enter(s); int sum = s->total; leave(s); return sum; }

int add_bad(struct store *s, int n)
{
    enter(s);
    if (s->closed) return -1; // expect: lock-misuse
    s->total += n;
    leave(s);
    return 0;
}

void count_bad(int *counter)
{
    pthread_mutex_lock(&registry);
    if (*counter > 9) return; // expect: lock-misuse
    ++*counter;
    pthread_mutex_unlock(&registry);
}

int through_unknown_code_bad(struct client *c)
{
    pthread_mutex_lock(&c->store->lock);
    int status = serve(c);
    if (status) return status; // expect: lock-misuse
    pthread_mutex_unlock(&c->store->lock);
    return 0;
}

int through_unknown_code_ok(struct client *c)
{
    pthread_mutex_lock(&c->store->lock);
    if (c->id < 0) { pthread_mutex_unlock(&c->store->lock); return -1; }
    int status = serve(c);
    pthread_mutex_unlock(&c->store->lock);
    return status;
}

void leave_twice_bad(struct store *s) { enter(s); leave(s); leave(s); } // expect: lock-misuse

int enter_twice_bad(struct store *s)
{
    enter(s);
    int sum = total(s); // expect: lock-misuse
    leave(s);
    return sum;
}

void two_locks_ok(struct store *from, struct store *to) { enter(from); enter(to); to->total += from->total; leave(from); leave(to); }
void drop_and_take_again_ok(struct store *s) { leave(s); flush(s); enter(s); }
void read_twice_ok(void) { pthread_rwlock_rdlock(&table); pthread_rwlock_rdlock(&table); pthread_rwlock_unlock(&table); pthread_rwlock_unlock(&table); }

int enter_if_open_ok(struct store *s)
{
    enter(s);
    if (s->closed) { leave(s); return -1; }
    return 0;
}

struct store *find_locked_ok(struct client *c)
{
    enter(c->store);
    if (!c->store->closed) return c->store;
    leave(c->store);
    return NULL;
}

int use_wrapper_ok(struct store *s)
{
    if (enter_if_open_ok(s) < 0) return -1;
    s->total++;
    leave(s);
    return 0;
}

int try_ok(struct store *s)
{
    if (pthread_mutex_trylock(&s->lock) != 0) return -1;
    s->total++;
    pthread_mutex_unlock(&s->lock);
    return 0;
}

void try_bad(struct store *s)
{
    if (pthread_mutex_trylock(&s->lock) != 0) return;
    if (s->closed) return; // expect: lock-misuse
    pthread_mutex_unlock(&s->lock);
}

void optional_ok(struct store *s) { maybe_enter(s); flush(s); maybe_leave(s); maybe_enter(s); flush(s); maybe_leave(s); }

int optional_bad(struct store *s)
{
    maybe_enter(s);
    if (flush(s) < 0) return -1; // expect: lock-misuse
    maybe_leave(s);
    return 0;
}

void flag_ok(struct store *s)
{
    if (s->is_threaded) pthread_mutex_lock(&s->lock);
    flush(s);
    if (s->is_threaded) pthread_mutex_unlock(&s->lock);
}

void argument_ok(struct store *s, int is_held)
{
    if (!is_held) enter(s);
    flush(s);
    if (!is_held) leave(s);
}

void argument_caller_ok(struct store *s) { enter(s); argument_ok(s, 1); leave(s); }

void next_round_bad(struct store *s, int n)
{
    for (int i = 0; i < n; i++) {
        enter(s); // expect: lock-misuse
        if (i == 0) continue;
        leave(s);
    }
}

struct cursor { struct store *store; int is_locked; };

void flag_tells_ok(struct cursor *c)
{
    enter(c->store);
    c->is_locked = 1;
    if (c->store->closed) { leave(c->store); c->is_locked = 0; }
}

void either_place_ok(struct store *s)
{
    enter(s);
    if (!s->is_threaded) leave(s);
    flush(s);
    if (s->is_threaded) leave(s);
}

// The fault of `add_bad` is its own, and no second finding here.
int calls_faulty_callee(struct store *s) { enter(s); s->total++; leave(s); return add_bad(s, 1); }
