using System.CommandLine;
using System.Text.Json;
using Triab.Dependence.Diffing;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class DiffCommand : Subcommand
{
    private readonly Argument<string> _old = new("OLD") { Description = "A C, C++, .ll, .bc or .tri file, or a directory." };
    private readonly Argument<string> _new = new("NEW") { Description = "Its new version." };
    private readonly Option<string[]> _observe = ProgramOptions.Observe("For .tri: a final variable of main to compare. Otherwise all.");

    public DiffCommand()
        : base("diff", "Tell which functions behave as they did.")
    {
        Add(_old);
        Add(_new);
        Add(_observe);
    }

    public override IReadOnlyList<string> Examples => ["triab diff old.c new.c", "triab diff before/ after/ --format json -- -DNDEBUG"];

    public override ExitStatus Run(Invocation invocation)
    {
        (string oldPath, string newPath) = (invocation.Get(_old), invocation.Get(_new));
        if (Path.Exists(oldPath) && Path.Exists(newPath) && Directory.Exists(oldPath) != Directory.Exists(newPath))
        {
            throw new InputException(
                $"one of {oldPath} and {newPath} is a directory and the other is not. Name two files or two directories.");
        }

        (Loader oldLoader, Loader newLoader) = (LoaderFor(invocation, oldPath), LoaderFor(invocation, newPath));
        Task<DiffSide>[] loading = [Task.Run(() => Load(oldLoader, oldPath)), Task.Run(() => Load(newLoader, newPath))];
        DiffSide[] sides = Task.WhenAll(loading).GetAwaiter().GetResult();
        string[]? observed = ProgramOptions.Observed(invocation.Get(_observe));
        ProgramOptions.CheckObserved(observed, sides.SelectMany(side => side.Modules));
        List<SymbolVerdict> verdicts = SemanticDiff.Compare(sides[0], sides[1], observed, invocation.Cancellation);
        verdicts.RemoveAll(each => each is { Symbol: Global, Verdict: Verdict.Same });
        var sources = new SourceSet(Environment.CurrentDirectory, SourceFiles.Open);
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, verdicts));
        }
        else
        {
            WriteText(invocation.Output, verdicts, sources);
        }

        return verdicts.TrueForAll(each => each.Verdict == Verdict.Same) ? ExitStatus.Clean : ExitStatus.Findings;
    }

    private static string RootOf(string path) => RealPath.Absolute(path, Environment.CurrentDirectory);

    /// <summary>The two versions lie in different places, which <c>__FILE__</c> must not show.</summary>
    private static Loader LoaderFor(Invocation invocation, string path)
    {
        const string Map = "-fmacro-prefix-map=";
        LoadOptions options = Directory.Exists(path) ? invocation.LoadOptionsFor([path]) : invocation.CreateLoader().Options;
        string root = RootOf(path);
        string[] maps = Directory.Exists(path) ? [$"{Map}{root}=."] : [$"{Map}{Path.GetDirectoryName(root)}=.", $"{Map}{root}=source"];
        return new Loader(options with { CompilerFlags = [.. maps, .. options.CompilerFlags] }, invocation.Cancellation);
    }

    private static DiffSide Load(Loader loader, string path)
    {
        IReadOnlyList<Module> modules = loader.LoadAll([path]);
        ProgramOptions.RejectFaults(modules);
        return new DiffSide(modules, RootOf(path));
    }

    private static string NameOf(Verdict verdict) => verdict.ToString().ToLowerInvariant();

    private static void WriteText(TextWriter output, List<SymbolVerdict> verdicts, SourceSet sources)
    {
        string Shown(SourceLocation at) => $"{RealPath.Shown(at.File!.Path)}:{at.Line}";
        void Line(string text) => output.WriteLine(TerminalText.Escape(text.TrimEnd()));

        HashSet<string> ambiguous =
            [.. verdicts.CountBy(each => each.Symbol.SourceName).Where(each => each.Value > 1).Select(each => each.Key)];
        foreach ((Ir.Symbol symbol, Verdict verdict, Difference? difference) in verdicts)
        {
            string place = ambiguous.Contains(symbol.SourceName) && symbol.Location.IsKnown ? $" ({Shown(symbol.Location)})" : "";
            string reason = difference is null ? "" : $": {difference.Reason}";
            Line($"{NameOf(verdict),-8} {(symbol is Global ? "global " : "")}{symbol.SourceName}{place}{reason}");
            foreach ((char sign, SourceLocation at) in new[] { ('-', difference?.Old ?? default), ('+', difference?.New ?? default) })
            {
                if (at.IsKnown)
                {
                    Line($"         {sign} {Shown(at)}: {sources.Open(at.File!.Path).Line(at.Line)?.Trim()}");
                }
            }
        }

        List<Verdict> functions = [.. verdicts.Where(each => each.Symbol is Function).Select(each => each.Verdict)];
        IEnumerable<string> counts = functions.Order().CountBy(verdict => verdict).Select(count => $"{count.Value} {NameOf(count.Key)}");
        Line(
            $"{functions.Count} function{(functions.Count == 1 ? "" : "s")}{(functions.Count > 0 ? ":" : "")} {string.Join(", ", counts)}");
    }

    private static void WriteJson(Utf8JsonWriter json, List<SymbolVerdict> verdicts)
    {
        void WritePlace(SourceLocation at)
        {
            json.WriteString("file", at.File is null ? null : RealPath.Shown(at.File.Path));
            json.WriteNumber("line", at.Line);
        }

        void Write(SymbolVerdict each)
        {
            json.WriteString("name", each.Symbol.SourceName);
            json.WriteString("verdict", NameOf(each.Verdict));
            json.WriteString("symbol", each.Symbol.Name);
            WritePlace(each.Symbol.Location);
            if (each.Difference is { } difference)
            {
                json.WriteString("reason", difference.Reason);
                json.WriteObject("old", () => WritePlace(difference.Old));
                json.WriteObject("new", () => WritePlace(difference.New));
            }
        }

        json.WriteStartObject();
        json.WriteObjects("functions", verdicts.Where(each => each.Symbol is Function), Write);
        json.WriteObjects("globals", verdicts.Where(each => each.Symbol is Global), Write);
        json.WriteEndObject();
    }
}
