using System.Text.RegularExpressions;

namespace Triab.Workspace;

/// <summary>Chooses the compiler flags to pass on, and makes the paths in them absolute.</summary>
/// <remarks>
/// Flags from files that came with the code are checked against a list of those that change what the source means.
/// A list of dangerous ones would be out of date with the next clang.
/// </remarks>
internal static partial class CompilerFlags
{
    private static readonly string[] DirectoryFlags =
    [
        "-I", "-F", "-isystem", "-iquote", "-idirafter", "-isysroot", "-iframework", "-cxx-isystem", "-stdlib++-isystem",
        "--sysroot", "--gcc-toolchain",
    ];

    private static readonly string[] AlwaysDropped =
    [
        "-o", "-x", "-MF", "-MT", "-MQ", "-MJ", "-include-pch", "-isystem-after", "-serialize-diagnostics", "--serialize-diagnostics",
    ];

    /// <summary>Flags from <c>triab.toml</c>: only those that neither load code nor write files.</summary>
    /// <param name="refused">Gets the words that were left out.</param>
    public static List<string> FromFile(IEnumerable<string> words, string directory, List<string> refused) =>
        Choose(CompilerOption.Parse(words), directory, refused);

    /// <summary>Flags from a compile database, which is trusted no more than <c>triab.toml</c>.</summary>
    public static List<string> FromBuild(IEnumerable<CompilerOption> options, string directory) => Choose(options, directory, refused: []);

    /// <summary>Flags that the user typed: all but those that would change the form of clang's output.</summary>
    public static List<string> FromCommandLine(IEnumerable<CompilerOption> options) =>
        Choose(options, Environment.CurrentDirectory, refused: null);

    /// <summary>Whether a file may still compile without this flag, should clang not know it.</summary>
    public static bool IsDispensable(string flag) =>
        MeaningfulFlag().IsMatch(flag) || flag.StartsWith("--target=", StringComparison.Ordinal);

    /// <summary>Whether leaving the flag out changes nothing that Triab looks at.</summary>
    public static bool IsIrrelevant(string flag) => OutputFlag().IsMatch(flag);

    /// <param name="refused">Null for flags that are trusted.</param>
    private static List<string> Choose(IEnumerable<CompilerOption> options, string directory, List<string>? refused)
    {
        List<string> forDriver = [];
        List<string> forFrontEnd = [];

        // A precompiled header's source comes through the front end, and must precede any other -include.
        foreach (CompilerOption option in options.Where(each => !AlwaysDropped.Contains(each.Name)).OrderBy(each => !each.IsForFrontEnd))
        {
            bool isAllowed = (IsTrusted: refused is null, HasValue: option.Values.Count > 0) switch
            {
                (true, true) => option.Name != "-specs",
                (true, false) => !IsIrrelevant(option.Name),
                (false, true) => false,
                (false, false) => MeaningfulFlag().IsMatch(option.Name),
            };
            if ((Rewrite(option, directory) ?? (isAllowed ? [.. option.Words] : null)) is not { } words)
            {
                refused?.AddRange(option.Words);
                continue;
            }

            // The driver would replace an included header by a precompiled one that lies beside it. The front end does not.
            (option.IsForFrontEnd || words is ["-include", _] ? forFrontEnd : forDriver).AddRange(words);
        }

        return [.. forDriver, .. forFrontEnd.SelectMany(word => new[] { "-Xclang", word })];
    }

    /// <summary>Null if the option is no such flag. No word of the result starts with <c>@</c>, which clang would expand.</summary>
    private static string[]? Rewrite(CompilerOption option, string directory)
    {
        foreach (string flag in DirectoryFlags)
        {
            if (option.ValueOf(flag) is { } path)
            {
                string absolute = path.StartsWith('=') ? path : Path.Combine(directory, path);
                return path is "" or "-" ? [] : [flag.StartsWith("--", StringComparison.Ordinal) ? $"{flag}={absolute}" : flag + absolute];
            }
        }

        foreach (string flag in (string[])["-include", "-imacros"])
        {
            if (option.ValueOf(flag) is { } header)
            {
                string nearby = Path.Combine(directory, header);
                return [flag, File.Exists(nearby) || header.StartsWith('@') ? nearby : header];
            }
        }

        // A longer name comes before a name that it starts with.
        foreach (string flag in (string[])["-D", "-U", "-iprefix", "-iwithprefixbefore", "-iwithprefix", "-iwithsysroot"])
        {
            if (option.ValueOf(flag) is { } value)
            {
                return value.Length > 0 ? [flag + value] : [];
            }
        }

        string? target = option is { Name: "-triple", IsForFrontEnd: false }
            ? option.Values[0]
            : option.ValueOf("--target") ?? option.ValueOf("-target");
        if (target is not null)
        {
            return TargetName().IsMatch(target) ? [$"--target={target}"] : [];
        }

        return option.ValueOf("--std") is { } standard ? [$"-std={standard}"] : null;
    }

    [GeneratedRegex("""
        ^-( std=[\w+:]+ | stdlib=[\w+]+ | ansi | pthread | trigraphs | undef | nostdinc(\+\+)? | nostdlibinc | nobuiltininc
          | E[BL] | -(embed|gcc-install)-dir=.+
          | m(?!llvm|mlir|odule|link|igrate|ulti|ain-|t-)[\w.+-]+(=[\w.,+-]+)?
          | f(no-)?( (un)?signed-(char|bitfields) | short-(enums|wchar) | pack-struct(=\d+)? | wrapv | strict-overflow | common
                   | freestanding | hosted | builtin(-\w+)? | asm | blocks | declspec | gnu89-inline | gnu-keywords | pic | PIC | pie | PIE
                   | ms-(extensions|compatibility(-version=[\d.]+)?) | dollars-in-identifiers | lax-vector-conversions | fast-math
                   | (cxx-)?exceptions | rtti | char8_t | coroutines(-ts)? | sized-deallocation | aligned-(new|allocation) | check-new
                   | access-control | operator-names | threadsafe-statics | elide-constructors | delayed-template-parsing
                   | finite-math-only | math-errno | fixed-point | enable-matrix | experimental-library | gnuc-version=[\d.]+
                   | delete-null-pointer-checks | strict-flex-arrays=\d | (template|constexpr|bracket)-(depth|steps)=\d+ )
          )\z
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex MeaningfulFlag();

    [GeneratedRegex("""
        ^-( [cSEw] | o.+ | x.+ | O.* | g(?!cc).* | M.* | W.* | pedantic.* | pipe | -?save-temps.* | -?coverage | pg
          | f(syntax-only | lto.* | sanitize.* | profile.* | coverage.* | test-coverage | (debug|file)-(prefix-map|compilation-dir).* )
          )\z
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex OutputFlag();

    [GeneratedRegex(@"^\w[\w.-]*\z")]
    private static partial Regex TargetName();
}
