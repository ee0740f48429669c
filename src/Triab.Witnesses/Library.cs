using Triab.Facts.Library;
using Triab.Ir;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Witnesses;

/// <summary>
/// Which functions from outside the program run for real. Only the language's runtime and those that the library table
/// marks do. Every other one is a stub, so a function that nobody thought of is harmless.
/// </summary>
internal static class Library
{
    private static readonly HashSet<string> Variables = Words(
        "stdin stdout stderr environ __environ optarg optind opterr optopt timezone tzname daylight __dso_handle __libc_single_threaded",
        "program_invocation_name program_invocation_short_name in6addr_any in6addr_loopback");

    private static readonly string[] RuntimePrefixes =
        ["llvm.", "__cxa_", "_Unwind_", "__gxx_personality", "__gcc_personality", "__atomic_", "__sync_", "_Znw", "_Zna", "_Zdl", "_Zda"];

    private static readonly HashSet<string> RealNames =
    [
        .. LibraryTable.All.Where(row => row.RunsForReal).SelectMany(row => row.Names)
            .Where(name => CText.IsIdentifier(name) && !IsRuntime(name)),
        ErrorNumber.Locator,
    ];

    /// <summary>
    /// The symbols that a witness may take from the libraries, as extended regular expressions: those of <see cref="RunsForReal"/>
    /// and <see cref="Owns"/>, and what a compiler and its sanitizers call by themselves.
    /// </summary>
    public static IEnumerable<string> RealSymbols =>
    [
        .. Lines(RealNames).Select(names => $"(__)?({names})(_chk)?"),
        .. Lines(Variables),
        $"({string.Join('|', RuntimePrefixes)}).*",
        "_Z[NKTVIRO]*(S[a-z]|9__gnu_cxx|10__cxxabi).*|_ZT[IS].*",
        "__([a-z]+san|sanitizer|gcov|llvm|start|stop)_.*|__[a-z]+[sdtx][ifc][0-9]?|__tls_get_addr|_GLOBAL_OFFSET_TABLE_",
    ];

    /// <summary>Of the standard C++ names, those that <see cref="OpensFiles"/> takes out.</summary>
    public static string[] FileWords { get; } = ["filebuf", "fstream", "filesystem", "basic_file"];

    public static bool IsAllocator(Function function) =>
        RunsForReal(function) && LibraryTable.Find(function) is { CanRunOutOfMemory: true };

    /// <summary>What such an allocator returns when it fails.</summary>
    public static long FailureOf(Function allocator) =>
        LibraryTable.Find(allocator)!.Outcomes[^1] is [.., ReturnValue { Value: Quantity.Fixed code }] ? code.Value : 0;

    /// <summary>True for a function that releases its first argument, and after which a family of blocks is named.</summary>
    public static bool Closes(Function function) =>
        LibraryTable.Find(function) is { Releases: 0 } row && row.Always.Contains(new Free(0, function.Name));

    public static bool RunsForReal(Function function)
    {
        string name = function.Name;
        bool isChecked = name.StartsWith("__", StringComparison.Ordinal) && name.EndsWith("_chk", StringComparison.Ordinal);
        return RealNames.Contains(name) || (isChecked && name.Length > 6 && RealNames.Contains(name[2..^4])) || IsRuntime(name)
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
    public static int? LengthArgumentOf(string name) => (LibraryTable.Find(name) is { RunsForReal: true } row ? row.Always : [])
        .Select(effect => effect switch
        {
            CopyBytes copy => copy.Bytes,
            Fill fill => fill.Bytes,
            Read { Extent: Extent.Whole } read => read.Bytes,
            Write { Extent: Extent.Whole } write => write.Bytes,
            _ => null,
        })
        .OfType<Quantity.Argument>().FirstOrDefault()?.Index;

    public static bool ReadsText(Function function) =>
        function.Name is ['s', 't', 'r', ..] or "memchr" && !function.IsDefined && RunsForReal(function);

    /// <summary>The argument in which a caller may pass the buffer that the function would otherwise allocate.</summary>
    public static int? BufferArgumentOf(Function function) =>
        LibraryTable.Find(function)?.Outcomes is [[When { IsZero: true } buffer, Allocate], ..] ? buffer.Argument : null;

    private static bool IsRuntime(string name) =>
        Array.Exists(RuntimePrefixes, prefix => name.StartsWith(prefix, StringComparison.Ordinal));

    private static bool IsStandardCpp(string name) =>
        name.StartsWith("_Z", StringComparison.Ordinal) && name[2..].TrimStart('N', 'K', 'T', 'V', 'I', 'R', 'O') is var rest
        && (rest is ['S', >= 'a', ..] || rest.StartsWith("9__gnu_cxx", StringComparison.Ordinal)
            || rest.StartsWith("10__cxxabi", StringComparison.Ordinal));

    private static IEnumerable<string> Lines(HashSet<string> names) =>
        names.Order(StringComparer.Ordinal).Chunk(10).Select(line => string.Join('|', line));

    private static HashSet<string> Words(params string[] lines) => [.. lines.SelectMany(line => line.Split(' '))];
}
