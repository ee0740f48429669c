using System.Text.RegularExpressions;

namespace Triab.Workspace;

/// <summary>What a database's entry asks of its compiler, in GCC's spelling.</summary>
internal sealed partial class BuildCommand
{
    private static readonly string[] Wrappers = ["ccache", "sccache", "distcc", "icecc", "buildcache", "env", "time", "nice"];

    /// <summary>Reads the entry's response files, and throws if it cannot.</summary>
    public BuildCommand(CompileCommand entry)
    {
        Entry = entry;
        List<string> words = [.. CommandWords.ExpandResponseFiles(entry.Words, entry.Directory).SkipWhile(IsWrapper)];

        // With a wrapper alone, as in `distcc -c a.c`, the first word is already a flag.
        Compiler = words is [string first, ..] && !first.StartsWith('-') ? first : "cc";
        bool isMicrosoft = ProgramName(Compiler) is "cl" or "clang-cl" || words.Contains("--driver-mode=cl");
        Options = CompilerOption.Parse(isMicrosoft ? words.Select(FromMicrosoftSpelling) : words);
        Language = SourceLanguages.NamedIn(Options.TakeWhile(option => isMicrosoft || !IsTheFile(option)));
    }

    public CompileCommand Entry { get; }

    /// <summary>As the command spells it.</summary>
    public string Compiler { get; }

    public IReadOnlyList<CompilerOption> Options { get; }

    /// <summary>The value of the <c>-x</c> that applies to the entry's file, if one does.</summary>
    public string? Language { get; }

    public string? Output => PathsOf("-o").LastOrDefault();

    /// <summary>Null for a file that is neither C nor C++.</summary>
    public UnitKind? Kind
    {
        get
        {
            if (Language is not null)
            {
                return SourceLanguages.KindOf(Language);
            }

            bool prefersCpp = ProgramName(Compiler).Contains("++", StringComparison.Ordinal) || Has("--driver-mode=g++");
            return Unit.KindOf(Entry.File) switch
            {
                UnitKind.C => prefersCpp ? UnitKind.Cpp : UnitKind.C,
                UnitKind.COrCpp when Unit.IsHeader(Entry.File) => prefersCpp ? UnitKind.Cpp : UnitKind.C,
                UnitKind.Cpp or UnitKind.COrCpp => UnitKind.Cpp,
                _ => null,
            };
        }
    }

    public static string ProgramName(string word)
    {
        string name = word[(word.LastIndexOfAny(['/', '\\']) + 1)..];
        return name.EndsWith(".exe", StringComparison.OrdinalIgnoreCase) ? name[..^4].ToLowerInvariant() : name;
    }

    public bool Has(string flag) => Options.Any(option => option.Name == flag);

    public IEnumerable<string> ValuesOf(string flag) => Options.Select(option => option.ValueOf(flag)).OfType<string>();

    public IEnumerable<string> PathsOf(string flag) => ValuesOf(flag).Select(Absolute);

    public string Absolute(string path) => RealPath.Absolute(path.Replace('\0', '\uFFFD'), Entry.Directory);

    private static bool IsWrapper(string word) => Wrappers.Contains(ProgramName(word)) || Assignment().IsMatch(word);

    private static string FromMicrosoftSpelling(string word) => word is ['/' or '-', .. string flag] && !Path.Exists(word)
        ? flag switch
        {
            ['D' or 'I' or 'U', ..] => "-" + flag,
            ['F', 'I', .. string header] => "-include" + header,
            "std:c++latest" => "-std=c++23",
            ['s', 't', 'd', ':', .. string standard] => "-std=" + standard,
            ['i', 'm', 's', 'v', 'c', .. string directory] => "-isystem" + directory,
            _ when flag.StartsWith("external:I", StringComparison.Ordinal) => "-isystem" + flag["external:I".Length..],
            _ when flag.StartsWith("clang:", StringComparison.Ordinal) => flag["clang:".Length..],
            _ when flag.StartsWith("openmp", StringComparison.Ordinal) => "-fopenmp",
            "TP" or ['T', 'p', ..] => "-xc++",
            "TC" or ['T', 'c', ..] => "-xc",
            "J" => "-funsigned-char",

            // GCC has other flags of these names.
            ['F' or 'M', ..] or "u" => "",
            _ => word,
        }
        : word;

    [GeneratedRegex(@"^\w+=")]
    private static partial Regex Assignment();

    private bool IsTheFile(CompilerOption option) =>
        option.Name.EndsWith(Path.GetFileName(Entry.File), StringComparison.Ordinal) && Absolute(option.Name) == Entry.File;
}
