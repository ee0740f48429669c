/*
 * The source may have come to call more functions since this file was written, as a fix does. The script lists them, so that none
 * runs for real. Each keeps its arguments and returns 0, unless it is known to release a block or to end the program.
 */
#ifdef UNPLANNED
static int is_among(const char *name, const char *names)
{
    unsigned long length = __builtin_strlen(name);
    const char *found = __builtin_strstr(names, name);
    return found && (found[-1] == ' ' && found[length] == ' ' ? 1 : is_among(name, found + 1));
}

static long unplanned(const char *name, void **arguments)
{
    int index;
    if (is_among(name, " fclose pclose closedir freeaddrinfo freeifaddrs ")) {
        family_close(name, arguments[0]);
        return 0;
    }
#ifdef WITNESS_LEDGER
    if (is_among(name, " close munmap ")) {
        handle_close(*name == 'c' ? (int)(long)arguments[0] : (long)arguments[0]);
        return 0;
    }
    if (is_among(name, " pthread_mutex_unlock pthread_spin_unlock pthread_rwlock_unlock mtx_unlock ")) {
        lock_give(arguments[0]);
        return 0;
    }
#endif
    if (is_among(name, " abort "))
        give_up();
    if (is_among(name, " exit _exit _Exit quick_exit err errx "))
        leave(name);
    tell(name, ", which is new and does nothing here\n");
    for (index = 0; index < 6; index++)
        witness_keep(arguments[index]);
    return 0;
}

#define STUB(name) \
    long __wrap_##name(void *a, void *b, void *c, void *d, void *e, void *f) \
    { void *arguments[] = {a, b, c, d, e, f}; return unplanned(#name, arguments); }
UNPLANNED
#endif
