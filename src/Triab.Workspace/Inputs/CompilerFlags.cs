using System.Text.RegularExpressions;

namespace Triab.Workspace;

/// <summary>Chooses the compiler flags to pass on, and makes the paths in them absolute.</summary>
/// <remarks>
/// Flags from files that came with the code are checked against a list of those that change what the source means.
/// A list of dangerous ones would be out of date with the next clang.
/// </remarks>
internal static partial class CompilerFlags
{
    // A longer name comes before a name that it starts with.
    private static readonly string[] DirectoryFlags =
        ["-I", "-F", "-isystem", "-iquote", "-idirafter", "-isysroot", "-iframework", "--sysroot", "--gcc-toolchain"];

    private static readonly string[] DroppedWithValue =
    [
        "-o", "-x", "-MF", "-MT", "-MQ", "-MJ", "-include-pch", "-isystem-after", "-serialize-diagnostics", "--serialize-diagnostics",
    ];

    private static readonly string[] OthersWithValue =
    [
        "-mllvm", "-Xlinker", "-Xassembler", "-Xanalyzer", "-B", "-L", "-l", "-T", "-u", "-z", "--param", "--config", "-load", "-plugin",
        "-add-plugin", "-ivfsoverlay", "-aux-info", "-dumpbase", "-dumpdir", "-wrapper", "-framework", "-meabi", "-mthread-model",
    ];

    /// <summary>Flags from a compile database or <c>triab.toml</c>: only those that neither load code nor write files.</summary>
    /// <param name="refused">Gets the words that were left out.</param>
    public static List<string> FromFile(IEnumerable<string> words, string directory, List<string> refused) =>
        Choose(words, directory, refused);

    /// <summary>Flags that the user typed: all but those that would change the form of clang's output.</summary>
    public static List<string> FromCommandLine(IEnumerable<string> words) =>
        Choose(CommandWords.ExpandResponseFiles(words, Environment.CurrentDirectory), Environment.CurrentDirectory, refused: null);

    /// <summary>Whether a file may still compile without this flag, should clang not know it.</summary>
    public static bool IsDispensable(string flag) =>
        MeaningfulFlag().IsMatch(flag) || flag.StartsWith("--target=", StringComparison.Ordinal);

    /// <summary>Whether leaving the flag out changes nothing that Triab looks at.</summary>
    public static bool IsIrrelevant(string flag) => OutputFlag().IsMatch(flag);

    /// <summary>The language that the last <c>-x</c> names, if there is one.</summary>
    public static string? LanguageIn(IReadOnlyList<string> words)
    {
        string? language = null;
        for (int index = 0; index < words.Count; index++)
        {
            language = ValueOf("-x", words, ref index) ?? language;
        }

        return language is "none" ? null : language;
    }

    /// <param name="refused">Null for flags that are trusted.</param>
    private static List<string> Choose(IEnumerable<string> given, string directory, List<string>? refused)
    {
        List<string> words = [];
        List<string> frontEnd = [];
        Unwrap([.. given], words, frontEnd);

        List<string> kept = ChoosePlain(words, directory, refused);
        List<string> keptForFrontEnd = ChoosePlain(frontEnd, directory, refused);

        // The driver would replace an included header by a precompiled one that lies beside it. The front end does not.
        for (int index = 0; (index = kept.IndexOf("-include", index)) >= 0 && index + 1 < kept.Count;)
        {
            keptForFrontEnd.AddRange(kept.GetRange(index, 2));
            kept.RemoveRange(index, 2);
        }

        return [.. kept, .. keptForFrontEnd.SelectMany(word => new[] { "-Xclang", word })];
    }

    /// <summary>Takes apart the flags that carry other flags.</summary>
    private static void Unwrap(List<string> given, List<string> words, List<string> frontEnd)
    {
        for (int index = 0; index < given.Count; index++)
        {
            string word = given[index];
            if (word is "-Xclang" or "-Xpreprocessor" && index + 1 < given.Count)
            {
                (word == "-Xclang" ? frontEnd : words).Add(given[++index]);
            }
            else if (word.StartsWith("-Wp,", StringComparison.Ordinal))
            {
                words.AddRange(word.StartsWith("-Wp,-M", StringComparison.Ordinal) ? [] : word.Split(',')[1..]);
            }
            else
            {
                words.Add(word);
            }
        }
    }

    private static List<string> ChoosePlain(List<string> words, string directory, List<string>? refused)
    {
        List<string> kept = [];
        for (int index = 0; index < words.Count; index++)
        {
            string word = words[index];
            if (DroppedWithValue.Contains(word))
            {
                index++;
            }
            else if (OthersWithValue.Contains(word))
            {
                (refused ?? kept).AddRange(words.Skip(index++).Take(2));
            }
            else if (RewriteWithValue(words, ref index, directory) is { } rewritten)
            {
                kept.AddRange(rewritten);
            }
            else if (refused is null ? !IsIrrelevant(word) : MeaningfulFlag().IsMatch(word))
            {
                kept.Add(word);
            }
            else
            {
                refused?.Add(word);
            }
        }

        return kept;
    }

    /// <summary>Null if the word is no such flag. No word of the result starts with <c>@</c>, which clang would expand.</summary>
    private static string[]? RewriteWithValue(List<string> words, ref int index, string directory)
    {
        foreach (string flag in DirectoryFlags)
        {
            if (ValueOf(flag, words, ref index) is { } path)
            {
                string absolute = path.StartsWith('=') ? path : Path.Combine(directory, path);
                return path is "" or "-" ? [] : [flag.StartsWith("--", StringComparison.Ordinal) ? $"{flag}={absolute}" : flag + absolute];
            }
        }

        foreach (string flag in (string[])["-include", "-imacros"])
        {
            if ((ValueOf(flag, words, ref index) ?? ValueOf("-" + flag, words, ref index)) is { } header)
            {
                string nearby = Path.Combine(directory, header);
                return [flag, File.Exists(nearby) || header.StartsWith('@') ? nearby : header];
            }
        }

        foreach (string flag in (string[])["-D", "-U", "-iprefix", "-iwithprefixbefore", "-iwithprefix"])
        {
            if (ValueOf(flag, words, ref index) is { } value)
            {
                return value.Length > 0 ? [flag + value] : [];
            }
        }

        if ((ValueOf("--target", words, ref index) ?? ValueOf("-target", words, ref index)) is { } target)
        {
            return TargetName().IsMatch(target) ? [$"--target={target}"] : [];
        }

        return ValueOf("--std", words, ref index) is { } standard ? [$"-std={standard}"] : null;
    }

    /// <summary>Reads <c>-Ivalue</c>, <c>-I value</c> and <c>--name=value</c>, and moves past a separate value.</summary>
    private static string? ValueOf(string flag, IReadOnlyList<string> words, ref int index)
    {
        string word = words[index];
        if (word == flag)
        {
            return index + 1 < words.Count ? words[++index] : "";
        }

        string prefix = flag.StartsWith("--", StringComparison.Ordinal) || flag == "-target" ? flag + "=" : flag;
        return word.StartsWith(prefix, StringComparison.Ordinal) ? word[prefix.Length..] : null;
    }

    [GeneratedRegex("""
        ^-( std=[\w+:]+ | stdlib=[\w+]+ | ansi | pthread | trigraphs | undef | nostdinc(\+\+)? | nostdlibinc | nobuiltininc
          | m(?!llvm|mlir|odule|link|igrate|ulti|ain-|t-)[\w.+-]+(=[\w.,+-]+)?
          | f(no-)?( (un)?signed-(char|bitfields) | short-(enums|wchar) | pack-struct(=\d+)? | wrapv | strict-overflow | common
                   | freestanding | hosted | builtin(-\w+)? | asm | blocks | declspec | gnu89-inline | gnu-keywords | pic | PIC | pie | PIE
                   | ms-(extensions|compatibility(-version=[\d.]+)?) | dollars-in-identifiers | lax-vector-conversions | fast-math
                   | (cxx-)?exceptions | rtti | char8_t | coroutines(-ts)? | sized-deallocation | aligned-(new|allocation) | check-new
                   | access-control | operator-names | threadsafe-statics | elide-constructors | delayed-template-parsing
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
