/*
 * A sanitizer knows only malloc and new. So that it sees a block which the wrong function releases, a stub hands out the
 * inside of a block, which `free` refuses, and a stub that releases gives `free` a bad pointer unless the block is of its family.
 */
static struct family_member { struct family_member *next; const char *family; } *family_members;

static void *family_open(const char *family, unsigned long bytes)
{
    struct family_member *member = __builtin_calloc(1, sizeof *member + bytes);
    member->next = family_members;
    member->family = family;
    family_members = member;
    return member + 1;
}

static void family_close(const char *family, void *pointer)
{
    struct family_member *member;
    struct witness_kept *kept;
    if (!pointer || pointer == stdin || pointer == stdout || pointer == stderr)
        return;
    for (member = family_members; member; member = member->next)
        if (member + 1 == pointer && __builtin_strcmp(member->family, family) == 0)
            return;
    for (kept = witness_kept; kept; kept = kept->next)
        if (kept->pointer == pointer && kept->is_given)
            return;
    __builtin_free((char *)pointer + 1);
}
