using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>The C standard library and POSIX. A new function is a new row.</summary>
public static class LibcModels
{
    private const string Stream = "fclose";
    private const string Pipe = "pclose";
    private const string Directory = "closedir";
    private const string AddressList = "freeaddrinfo";
    private const string InterfaceList = "freeifaddrs";
    private const int OutOfMemoryCode = 12;

    public static IEnumerable<Model> All =>
        [.. Allocation.Select(model => model with { ManagesMemory = true }), .. Bytewise, .. Strings, .. Streams, .. Process];

    private static Model[] Allocation =>
    [
        Model.Of("malloc valloc pvalloc").Outcome(Allocates(Arg(0))).Outcome(RunsOutOfMemory),
        Model.Of("calloc").Outcome(Allocates(Product(0, 1), zeroed: true)).Outcome(RunsOutOfMemory),
        Model.Of("aligned_alloc memalign").Outcome(Allocates(Arg(1))).Outcome(RunsOutOfMemory),

        // On failure the caller still owns the old block. Not modelled: a size of zero.
        Replacing("realloc").Outcome(Allocates(Arg(1)), MovesFrom(0), Frees(0)).Outcome(RunsOutOfMemory),
        Replacing("reallocarray").Outcome(Allocates(Product(1, 2)), MovesFrom(0), Frees(0)).Outcome(RunsOutOfMemory),
        Replacing("reallocf").Outcome(Allocates(Arg(1)), MovesFrom(0), Frees(0)).Outcome(Frees(0), RunsOutOfMemory),
        Releasing("free cfree free_sized free_aligned_sized freezero", Frees(0)),
        Model.Of("posix_memalign", Uses(0))
            .Outcome(Allocates(Arg(2)), StoresResultAt(0), Returns(0))
            .Outcome(RunsOutOfMemory, Returns(OutOfMemoryCode)),
        Model.Of("strdup __strdup", ReadsStrings(0)).Outcome(Allocates(StringSizeOf(0), filled: true)).Outcome(RunsOutOfMemory),
        Model.Of("strndup __strndup", ReadsUpTo(0, Arg(1))).Outcome(Allocates(null, filled: true)).Outcome(RunsOutOfMemory),
        Model.Of("wcsdup", Uses(0)).Outcome(Allocates(null, filled: true)).Outcome(RunsOutOfMemory),
        Printing("asprintf", Formats(1)),
        Printing("vasprintf", ReadsStrings(1)),
        Model.Of("getline getdelim __getdelim", Uses(0), Writes(1, Word), GrowsLine)
            .Outcome(ByChance, ReturnsBetween(1, Cell.Endless))
            .Outcome(ByChance, Returns(-1)),
        Model.Of("realpath", ReadsStrings(0))
            .Outcome(When(1, isZero: true), Allocates(null, filled: true))
            .Outcome(When(1, isZero: false), WritesUpTo(1), Returns(Arg(1)))
            .Outcome(MayWrite(1), Fails),
        Model.Of("getcwd")
            .Outcome(When(0, isZero: true), Allocates(null, filled: true))
            .Outcome(When(0, isZero: false), WritesUpTo(0, Arg(1)), Returns(Arg(0)))
            .Outcome(Fails),
        Model.Of("canonicalize_file_name", ReadsStrings(0)).Outcome(Allocates(null, filled: true)).Outcome(Fails),
        Model.Of("get_current_dir_name tempnam backtrace_symbols").Outcome(Allocates(null, filled: true)).Outcome(Fails),
        Listing("getaddrinfo", result: 3, AddressList),
        Listing("getifaddrs", result: 0, InterfaceList),
        Model.Of("scandir", ReadsStrings(0), Uses(1))
            .Outcome(ByChance, Allocates(null, filled: true), StoresResultAt(1), ReturnsBetween(0, int.MaxValue))
            .Outcome(ByChance, Returns(-1)),
        Releasing(AddressList, Frees(0, AddressList)),
        Releasing(InterfaceList, Frees(0, InterfaceList)),
        Opening("opendir", Directory, ReadsStrings(0)),
        Opening("fdopendir", Directory),
        Releasing(Directory, Uses(0), Frees(0, Directory)),
    ];

    private static Model[] Bytewise =>
    [
        Model.Of("memcpy memmove __memcpy_chk __memmove_chk llvm.memcpy. llvm.memmove.", Copies(0, 1, Arg(2)), Returns(Arg(0))),
        Model.Of("mempcpy", Copies(0, 1, Arg(2)), Returns(call => call.Terms.Add(call[0], call[2]))),
        Model.Of("bcopy", Copies(1, 0, Arg(2))),
        Model.Of("memset __memset_chk memset_explicit llvm.memset.", Fills(0, Arg(1), Arg(2)), Returns(Arg(0))),
        Model.Of("bzero explicit_bzero", Fills(0, Bytes(0), Arg(1))),
        Model.Of("memcmp bcmp", Reads(0, Arg(2)), Reads(1, Arg(2))),
        Searching("memchr memrchr", ReadsUpTo(0, Arg(2))),
        Searching("memmem", ReadsUpTo(0, Arg(1)), Reads(2, Arg(3))),
        Model.Of("malloc_usable_size", UnlessNull(0, Uses(0)), ReturnsBetween(0, Cell.Endless)),
        Model.Of("qsort", WritesUpTo(0, Product(1, 2))),
        Model.Of("bsearch").Outcome(ByChance, ReturnsInside(1)).Outcome(FindsNothing),
    ];

    private static Model[] Strings =>
    [
        Model.Of("strlen", ReadsStrings(0), Returns(LengthOf(0))),
        Model.Of("strnlen", ReadsUpTo(0, Arg(1)), ReturnsUpTo(0, Arg(1))),
        Model.Of("strcpy __strcpy_chk", ReadsStrings(1), Copies(0, 1, StringSizeOf(1)), Returns(Arg(0))),
        Model.Of("stpcpy", ReadsStrings(1), Returns(call => call.Terms.Add(call[0], LengthOf(1)(call))), Copies(0, 1, StringSizeOf(1))),
        Model.Of("strncpy __strncpy_chk", ReadsUpTo(1, Arg(2)), Writes(0, Arg(2)), Returns(Arg(0))),
        Model.Of("stpncpy", ReadsUpTo(1, Arg(2)), Writes(0, Arg(2)), ReturnsInside(0)),
        Model.Of("strcat __strcat_chk", ReadsStrings(0, 1), Writes(0, call => call.Terms.Add(LengthOf(0)(call), StringSizeOf(1)(call))),
            Returns(Arg(0))),
        Model.Of("strncat __strncat_chk", ReadsStrings(0), ReadsUpTo(1, Arg(2)), WritesUpTo(0), Returns(Arg(0))),
        Model.Of("strlcpy strlcat strxfrm", ReadsStrings(1), WritesUpTo(0, Arg(2)), ReturnsBetween(0, Cell.Endless)),
        Model.Of("strcmp strcasecmp strcoll strverscmp fnmatch rename link symlink", ReadsStrings(0, 1)),
        Model.Of("strncmp strncasecmp", ReadsUpTo(0, Arg(2)), ReadsUpTo(1, Arg(2))),
        Model.Of("strspn strcspn", ReadsStrings(0, 1), ReturnsUpTo(0, LengthOf(0))),
        Searching("strchr strrchr index rindex", ReadsStrings(0)),
        Searching("strstr strcasestr strpbrk", ReadsStrings(0, 1)),
        Model.Of("strchrnul", ReadsStrings(0), ReturnsInside(0)),
        Model.Of("strtok strtok_r", ReadsStrings(1), MayWrite(0), MayWrite(2, Word)),
        Model.Of("strsep", Uses(0), ReadsStrings(1), Returns(Pointee(0)), Writes(0, Word)),
        Model.Of("basename __xpg_basename dirname", UnlessNull(0, ReadsStrings(0)), ReturnsStatic),
        Model.Of("atoi atol atoll atof", ReadsStrings(0)),
        Model.Of("strtol strtoul strtoll strtoull strtod strtof strtold strtoimax strtoumax", ReadsStrings(0), StoresInside(1, 0)),
        Model.Of("strerror strsignal gai_strerror localeconv __errno_location __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc",
            ReturnsStatic),
        Model.Of("strftime", ReadsStrings(2), Uses(3), WritesUpTo(0, Arg(1)), ReturnsUpTo(0, Arg(1))),
        Model.Of("sprintf", Formats(1), WritesUpTo(0)),
        Model.Of("snprintf", Formats(2), WritesUpTo(0, Arg(1))),
        Model.Of("vsprintf", ReadsStrings(1), WritesUpTo(0)),
        Model.Of("vsnprintf", ReadsStrings(2), WritesUpTo(0, Arg(1))),
        Model.Of("sscanf", ReadsStrings(0), Scans(1)),
    ];

    private static Model[] Streams =>
    [
        Opening("fopen", Stream, ReadsStrings(0, 1)),
        Opening("fdopen", Stream, ReadsStrings(1)),
        Opening("tmpfile", Stream),
        Opening("fmemopen", Stream, Overwrites(0)),
        Opening("open_memstream", Stream, Overwrites(0), Overwrites(1)),
        Opening("popen", Pipe, ReadsStrings(0, 1)),
        Model.Of("freopen", ReadsStrings(1), Uses(2), Keeps(2)).Outcome(Returns(Arg(2))).Outcome(Fails),
        Releasing(Stream, Frees(0, Stream), NotNull(0)),
        Releasing(Pipe, Frees(0, Pipe), NotNull(0)),
        Model.Of("fgetc getc feof ferror clearerr fileno ftell ftello fseek fseeko rewind flockfile funlockfile", Uses(0)),
        Model.Of("readdir rewinddir dirfd telldir seekdir", Uses(0)),
        Model.Of("fflush", UnlessNull(0, Uses(0))),
        Model.Of("fputc putc ungetc", Uses(1)),
        Model.Of("fputs", ReadsStrings(0), Uses(1)),
        Model.Of("setvbuf setbuf", Uses(0), Overwrites(1)),
        Model.Of("fgets", Uses(2), Writes(0, Arg(1))).Outcome(ByChance, Returns(Arg(0))).Outcome(Fails),
        Model.Of("fread", Uses(3), Writes(0, Product(1, 2)), ReturnsUpTo(0, Arg(2))),
        Model.Of("fwrite", Uses(3), Reads(0, Product(1, 2)), ReturnsUpTo(0, Arg(2))),
        Model.Of("read pread recv", Writes(1, Arg(2)), ReturnsUpTo(-1, Arg(2))),
        Model.Of("write pwrite send", Reads(1, Arg(2)), ReturnsUpTo(-1, Arg(2))),
        Model.Of("printf", Formats(0)),
        Model.Of("fprintf", Uses(0), Formats(1)),
        Model.Of("dprintf syslog", Formats(1)),
        Model.Of("warn warnx", UnlessNull(0, Formats(0))),
        Model.Of("vprintf puts", ReadsStrings(0)),
        Model.Of("vfprintf", Uses(0), ReadsStrings(1)),
        Model.Of("perror system", UnlessNull(0, ReadsStrings(0))),
        Model.Of("scanf", Scans(0)),
        Model.Of("fscanf", Uses(0), Scans(1)),
    ];

    private static Model[] Process =>
    [
        Model.Of("abort exit _exit _Exit quick_exit __assert_fail __assert_rtn __stack_chk_fail err errx verr verrx", NeverReturns),
        Model.Of("longjmp _longjmp siglongjmp __longjmp_chk pthread_exit thrd_exit", NeverReturns),
        Model.Of("getenv secure_getenv", ReadsStrings(0)).Outcome(ByChance, ReturnsStatic).Outcome(Fails),
        Model.Of("putenv", ReadsStrings(0), Keeps(0)),
        Model.Of("setenv", ReadsStrings(0, 1)),
        Model.Of("open creat access unlink remove rmdir mkdir chdir chmod chown truncate unsetenv", ReadsStrings(0)),
        Model.Of("stat lstat", ReadsStrings(0), WritesUpTo(1)),
        Model.Of("fstat", WritesUpTo(1)),
        Model.Of("readlink", ReadsStrings(0), WritesUpTo(1, Arg(2)), ReturnsUpTo(-1, Arg(2))),
        Model.Of("mkstemp", ReadsStrings(0), WritesUpTo(0)),
        Model.Of("time", MayWrite(0, Word)),
        Model.Of("rand random", ReturnsBetween(0, int.MaxValue)),

        // A lock's own bytes are of no interest, and the struct round it must not be forgotten.
        Model.Of("pthread_mutex_init pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock", Uses(0)),
        Model.Of("pthread_rwlock_init pthread_rwlock_destroy pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_unlock", Uses(0)),
        Model.Of("pthread_cond_init pthread_cond_destroy pthread_cond_signal pthread_cond_broadcast", Uses(0)),
    ];

    /// <summary>Gives <c>*line</c> a block if it has none. One that it has may move, so it is no longer followed.</summary>
    private static bool GrowsLine(ModelCall call)
    {
        Term line = Pointee(0)(call);
        if (call.Executor.IsNull(call.State, line))
        {
            return Allocates(null, filled: true)(call) && StoresResultAt(0)(call);
        }

        if (call.Memory.Resolve(call.State, line).Base is Term start
            && call.Memory.ObjectAt(call.State, start) is { Lifetime: Lifetime.Live } block)
        {
            call.State.Put(block with { Size = null });
            call.Memory.Forget(call.State, new Address(start, null, 0), Cell.Endless);
        }

        return true;
    }

    private static Effect NotNull(int argument) => call =>
        (call.AddressOf(argument).Base is Term start && !call.Executor.IsNull(call.State, start)) || Uses(argument)(call);

    private static Model Releasing(string names, params Effect[] steps) => Model.Of(names, steps) with { Releases = 0 };

    private static Model Replacing(string name) => Model.Of(name) with { Replaces = 0 };

    private static Model Searching(string names, params Effect[] reads) =>
        Model.Of(names, reads).Outcome(ByChance, ReturnsInside(0)).Outcome(FindsNothing);

    private static Model Opening(string names, string family, params Effect[] reads) =>
        Model.Of(names, reads).Outcome(Allocates(null, family, filled: true)).Outcome(Fails);

    private static Model Listing(string name, int result, string family) => Model.Of(name, Uses(result))
        .Outcome(Allocates(null, family, filled: true), StoresResultAt(result), Returns(0))
        .Outcome(ByChance, ReturnsBetween(int.MinValue, -1));

    private static Model Printing(string name, Effect format) => Model.Of(name, Uses(0), format)
        .Outcome(Allocates(null, filled: true), StoresResultAt(0), ReturnsBetween(0, int.MaxValue))
        .Outcome(RunsOutOfMemory, Returns(-1));
}
