using Triab.Ir;

namespace Triab.Witnesses;

/// <summary>
/// Which functions from outside the program run for real. Only those listed do, as they touch no file, process or network.
/// Every other one is a stub, so a function that nobody thought of is harmless.
/// </summary>
internal static class Library
{
    private const string ClosesStream = "close_stream(a0);";
    private const string FreesList = "__builtin_free(a0);";

    private static readonly HashSet<string> Allocators = Words(
        "malloc calloc realloc reallocarray aligned_alloc memalign valloc pvalloc posix_memalign strdup strndup __strdup __strndup wcsdup",
        "asprintf vasprintf _ZnwmRKSt9nothrow_t _ZnamRKSt9nothrow_t");

    private static readonly HashSet<string> Harmless = Words(
        "free malloc_usable_size memcpy memmove mempcpy memccpy memset memcmp memchr memrchr memmem bcopy bzero bcmp explicit_bzero",
        "strlen strnlen strcpy stpcpy strncpy stpncpy strcat strncat strcmp strncmp strcasecmp strncasecmp strcoll strxfrm strverscmp",
        "strchr strrchr strchrnul index rindex strstr strcasestr strpbrk strspn strcspn strtok strtok_r strsep strerror strerror_r",
        "wcslen wcscpy wcsncpy wcscat wcsncat wcscmp wcsncmp wcschr wmemcpy wmemmove wmemset wmemcmp wcstombs mbstowcs wctomb mbtowc",
        "sprintf snprintf vsprintf vsnprintf swprintf printf vprintf puts putchar perror strftime atof strtod strtof strtold",
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper",
        "__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc localeconv qsort bsearch abs labs llabs div ldiv htons htonl ntohs ntohl",
        "setjmp _setjmp __sigsetjmp longjmp _longjmp siglongjmp __assert_fail __stack_chk_fail",
        "basename __xpg_basename dirname __dynamic_cast __gxx_personality_v0 __gcc_personality_v0");

    private static readonly HashSet<string> Mathematics = Words(
        "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp exp2 expm1 log log2 log10 log1p pow sqrt cbrt hypot",
        "floor ceil trunc round lround rint lrint fabs fmod fmin fmax frexp ldexp modf copysign");

    private static readonly HashSet<string> Variables = Words(
        "stdin stdout stderr environ __environ optarg optind opterr optopt timezone tzname daylight __dso_handle __libc_single_threaded",
        "program_invocation_name program_invocation_short_name in6addr_any in6addr_loopback");

    private static readonly string[] RuntimePrefixes =
        ["llvm.", "__cxa_", "_Unwind_", "__atomic_", "__sync_", "_Znw", "_Zna", "_Zdl", "_Zda"];

    /// <summary>What a stub does besides returning. It touches what the real function would, so that a bad argument still faults.</summary>
    private static readonly (string Names, string Code)[] Behaviours =
    [
        ("fclose pclose closedir", ClosesStream),
        ("freeaddrinfo freeifaddrs", FreesList),
        ("fgetc getc feof ferror clearerr fileno ftell ftello fseek fseeko rewind flockfile funlockfile", "touch(a0, 1);"),
        ("setvbuf setbuf fscanf readdir rewinddir dirfd telldir seekdir vfprintf", "touch(a0, 1);"),
        ("fflush", "touch(a0, a0 != 0);"),
        ("fputc putc ungetc", "touch(a1, 1);"),
        ("fputs", "touch_text(a0); touch(a1, 1);"),
        ("fgets", "touch(a2, 1); clear(a0, a1);"),
        ("fread", "touch(a3, 1); clear(a0, a1 * a2);"),
        ("fwrite", "touch(a3, 1); touch(a0, a1 * a2);"),
        ("read pread recv", "clear(a1, a2);"),
        ("write pwrite send", "touch(a1, a2);"),
        ("fprintf", "touch(a0, 1); FORMAT(a1);"),
        ("dprintf syslog", "FORMAT(a1);"),
        ("fopen popen rename link symlink setenv", "touch_text(a0); touch_text(a1);"),
        ("open creat access unlink remove rmdir mkdir chdir chmod chown truncate stat lstat readlink opendir realpath", "touch_text(a0);"),
        ("getenv secure_getenv unsetenv atoi atol atoll sscanf", "touch_text(a0);"),
        ("strtol strtoul strtoll strtoull strtoimax strtoumax", "touch_text(a0); if (a1) *(void **)a1 = a0;"),
        ("pthread_mutex_init pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock", "touch(a0, 1);"),
        ("abort", "give_up();"),
        ("putenv", "touch_text(a0); witness_keep(a0);"),
    ];

    /// <summary>
    /// The symbols that a witness may take from the libraries, as extended regular expressions: those of <see cref="RunsForReal"/>
    /// and <see cref="Owns"/>, and what a compiler and its sanitizers call by themselves.
    /// </summary>
    public static IEnumerable<string> RealSymbols =>
    [
        .. Lines(Allocators),
        .. Lines(Harmless).Select(names => $"(__)?({names})(_chk)?"),
        .. Lines(Mathematics).Select(names => $"({names})[fl]?"),
        .. Lines(Variables),
        $"({string.Join('|', RuntimePrefixes)}).*",
        "_Z[NKTVIRO]*(S[a-z]|9__gnu_cxx|10__cxxabi).*|_ZT[IS].*",
        "__([a-z]+san|sanitizer|gcov|llvm|start|stop)_.*|__[a-z]+[sdtx][ifc][0-9]?|__tls_get_addr|_GLOBAL_OFFSET_TABLE_",
    ];

    /// <summary>Of the standard C++ names, those that <see cref="OpensFiles"/> takes out.</summary>
    public static string[] FileWords { get; } = ["filebuf", "fstream", "filesystem", "basic_file"];

    public static bool IsAllocator(Function function) => Allocators.Contains(function.Name);

    /// <summary>True for a function that releases its first argument, and after which a family of blocks is named.</summary>
    public static bool Closes(Function function) => BehaviourOf(function) is ClosesStream or FreesList;

    public static bool RunsForReal(Function function)
    {
        string name = function.Name;
        bool isChecked = name.StartsWith("__", StringComparison.Ordinal) && name.EndsWith("_chk", StringComparison.Ordinal);
        return IsAllocator(function) || Harmless.Contains(isChecked ? name[2..^4] : name) || Mathematics.Contains(name)
            || (name is [.., 'f' or 'l'] && Mathematics.Contains(name[..^1]))
            || Array.Exists(RuntimePrefixes, prefix => name.StartsWith(prefix, StringComparison.Ordinal))
            || (IsStandardCpp(name) && !OpensFiles(function));
    }

    /// <summary>C++'s file streams and file system. No stub can build their objects, so a run that gets there stops.</summary>
    public static bool OpensFiles(Function function) =>
        IsStandardCpp(function.Name) && FileWords.Any(function.Name.Contains);

    /// <summary>True for a variable that the C or C++ library defines.</summary>
    public static bool Owns(Global global) =>
        !global.IsDefined
            && (Variables.Contains(global.Name) || IsStandardCpp(global.Name) || global.Name is ['_', 'Z', 'T', 'I', >= 'a' or 'P', ..]);

    /// <summary>The argument that says how many bytes the function copies or fills.</summary>
    public static int? LengthArgumentOf(string name) =>
        name.StartsWith("llvm.mem", StringComparison.Ordinal) || name is "memcpy" or "memmove" or "memset" or "memcmp" or "strncpy"
            ? 2
            : null;

    public static bool ReadsText(Function function) =>
        function.Name is ['s', 't', 'r', ..] or "memchr" && !function.IsDefined && RunsForReal(function);

    /// <summary>The argument in which a caller may pass the buffer that the function would otherwise allocate.</summary>
    public static int? BufferArgumentOf(Function function) => function.Name switch { "realpath" => 1, "getcwd" => 0, _ => null };

    public static string? BehaviourOf(Function function)
    {
        string name = Engine.Models.ModelTable.PlainName(function.Name);
        return Array.Find(Behaviours, row => row.Names.Split(' ').Contains(name)).Code;
    }

    private static bool IsStandardCpp(string name) =>
        name.StartsWith("_Z", StringComparison.Ordinal) && name[2..].TrimStart('N', 'K', 'T', 'V', 'I', 'R', 'O') is var rest
        && (rest is ['S', >= 'a', ..] || rest.StartsWith("9__gnu_cxx", StringComparison.Ordinal)
            || rest.StartsWith("10__cxxabi", StringComparison.Ordinal));

    private static IEnumerable<string> Lines(HashSet<string> names) =>
        names.Order(StringComparer.Ordinal).Chunk(10).Select(line => string.Join('|', line));

    private static HashSet<string> Words(params string[] lines) => [.. lines.SelectMany(line => line.Split(' '))];
}
