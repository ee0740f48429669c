using System.Text;
using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Ir.Passes;

namespace Triab.Workspace;

/// <summary>
/// Has clang emit the unused static functions of a C file, but not those of its headers. Its own flag for that takes both, which doubles
/// the time on a file of the Linux kernel. So a prelude refers, weakly, to every name that the file seems to define.
/// </summary>
internal sealed partial class UnusedFunctions
{
    public const string PreludePath = "/dev/stdin";

    private const string Keeper = "__triab_keeper";

    private readonly string _path;
    private readonly SortedSet<string> _names;
    private readonly HashSet<string> _tried;

    private UnusedFunctions(string path, SortedSet<string> names) => (_path, _names, _tried) = (path, names, [.. names]);

    /// <summary>The warning names the functions that macros define.</summary>
    public static string[] Flags { get; } = ["-Xclang", "-include", "-Xclang", PreludePath, "-Wunused-function", "-fno-caret-diagnostics"];

    public byte[] Prelude => Encoding.UTF8.GetBytes(string.Join('\n', (IEnumerable<string>)
    [
        .. _names.Select((name, index) => $"static void {Keeper}{index}(void) __attribute__((__weakref__(\"{name}\")));"),
        $"static void {Keeper}(void (**{Keeper}_to)(void)) {{",
        .. _names.Select((_, index) => $"*{Keeper}_to = {Keeper}{index};"),
        $"}}\n__attribute__((__used__)) static void (*const {Keeper}_root)(void (**)(void)) = {Keeper};\n",
    ]));

    /// <summary>Null if clang must emit everything: for a header, or a file that includes other sources.</summary>
    public static UnusedFunctions? Of(Unit unit, UnsavedFiles unsaved)
    {
        if (OperatingSystem.IsWindows() || Unit.IsHeader(unit.Path))
        {
            return null;
        }

        string text = Encoding.UTF8.GetString(unsaved.Find(RealPath.Of(unit.Path)) ?? AnalysedSources.Read(unit.Path).Span);
        return Include().Matches(text).Any(line => Unit.IsSource(line.Groups["name"].Value)) ? null : new(unit.Path, DefinedIn(text));
    }

    /// <summary>False if the prelude did not reach clang, as a wrapper may not pass its input on.</summary>
    public static bool WasRead(ProcessResult result) => result.Output.Span.IndexOf(Encoding.UTF8.GetBytes($"@{Keeper}_root")) >= 0;

    /// <summary>Removes the prelude, and what headers define and nothing uses.</summary>
    public static void Prune(Module module)
    {
        static bool IsPrelude(Symbol symbol) => symbol.Name.StartsWith(Keeper, StringComparison.Ordinal);
        static bool IsList(Symbol symbol) => symbol.Name.StartsWith("llvm.", StringComparison.Ordinal);
        foreach (Global list in module.Globals.Where(global => IsList(global) && global.IsDefined))
        {
            static bool IsKept(Patch patch) => patch.Value is not SymbolAddress entry || !IsPrelude(entry.Symbol);
            list.Initializer = list.Initializer! with { Patches = [.. list.Initializer.Patches.Where(IsKept)] };
        }

        string main = Path.GetFullPath(module.Name);
        bool IsOwn(Symbol symbol) =>
            symbol.Location.File is { Path: string path } ? path == main || !Unit.IsHeader(path) : symbol is Function;
        RemoveUnusedSymbols.Run(module, symbol => symbol.IsDefined && !IsPrelude(symbol)
            && (symbol.Linkage is Linkage.External or Linkage.Weak || IsList(symbol) || IsOwn(symbol)));
    }

    /// <summary>True if the names were wrong, and the file must be compiled again with the new ones.</summary>
    public bool Revise(ProcessResult result)
    {
        List<string> missed =
        [
            .. Warning().Matches(result.Errors).Where(warning => warning.Groups["path"].Value == _path)
                .Select(warning => warning.Groups["name"].Value).Where(_tried.Add),
        ];
        _names.UnionWith(missed);

        // A name that is defined only under #if may belong to a library, and its declaration would get the prelude's type.
        HashSet<string> mistyped = [.. VoidDeclarationsIn(result.Output.Span)];
        return _names.RemoveWhere(mistyped.Contains) + missed.Count > 0;
    }

    /// <summary>Those that real code uses, which takes their weak linkage away.</summary>
    private static List<string> VoidDeclarationsIn(ReadOnlySpan<byte> text)
    {
        List<string> names = [];
        while (text.IndexOf("\ndeclare "u8) is >= 0 and int start)
        {
            text = text[(start + 1)..];
            string line = Encoding.UTF8.GetString(text.IndexOf((byte)'\n') is >= 0 and int end ? text[..end] : text);
            names.AddRange(VoidDeclaration().Match(line) is { Success: true } found ? [found.Groups["name"].Value] : []);
        }

        return names;
    }

    /// <summary>
    /// The words that come before a parenthesis on the way to a brace. Braces are not counted, as <c>#if</c> may leave them unbalanced,
    /// so this takes loops too. A name too many costs nothing.
    /// </summary>
    private static SortedSet<string> DefinedIn(string text)
    {
        SortedSet<string> names = new(StringComparer.Ordinal);
        List<Range> called = [];
        (int depth, Range previous) = (0, default);
        foreach (ValueMatch match in Token().EnumerateMatches(text))
        {
            bool followsWord = previous.End.Value > 0 && (char.IsLetter(text[previous.Start]) || text[previous.Start] == '_');
            switch (text[match.Index])
            {
                case '/' or '#' when match.Length > 1:
                    continue;
                case '(' when depth++ == 0 && followsWord:
                    called.Add(previous);
                    break;
                case ')':
                    depth = Math.Max(0, depth - 1);
                    break;
                case '{' or '}' or ';':
                    names.UnionWith(text[match.Index] == '{' ? called.Select(name => text[name]) : []);
                    called.Clear();
                    depth = 0;
                    break;
            }

            previous = match.Index..(match.Index + match.Length);
        }

        return names;
    }

    [GeneratedRegex("""
        /\*(?s:.*?)(\*/|\z) | //.* | \#(\\\r?\n|.)* | "(\\.|[^"\\\n])*" | '(\\.|[^'\\\n])*' | [A-Za-z0-9_]+ | [^\s]
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Token();

    [GeneratedRegex("""\#[ \t]*include[ \t]*["<](?<name>[^">\n]+)""", RegexOptions.ExplicitCapture)]
    private static partial Regex Include();

    [GeneratedRegex(@"^(?<path>.*?):\d+:\d+: warning: (unused )?function '(?<name>[\w$]+)'", RegexOptions.Multiline)]
    private static partial Regex Warning();

    [GeneratedRegex(@"^declare (?!.*extern_weak ).*void @(?<name>\w+)\(\)")]
    private static partial Regex VoidDeclaration();
}
