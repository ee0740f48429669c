using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

/// <summary>Checks one copy of a C program, then many copies as one program.</summary>
/// <remarks>The copies are preprocessed and every function is renamed, so that no work on one can serve another.</remarks>
internal static partial class Scaling
{
    public static void Run(Subject subject, Tools tools, int copies, TextWriter output)
    {
        IReadOnlyList<Unit> units = subject.Units();
        HashSet<string> names = [.. units.Select(subject.Loader.Read).SelectMany(DefinedNames)];
        string[] texts = [.. units.Select(unit => Preprocess(subject.Clang, Source.Of(unit)))];
        long lines = units.Sum(unit => File.ReadLines(unit.Path).Count());

        using var work = new WorkDirectory();
        for (int copy = 0; copy < copies; copy++)
        {
            string directory = Directory.CreateDirectory(Path.Combine(work.Path, $"{copy}")).FullName;
            for (int file = 0; file < texts.Length; file++)
            {
                File.WriteAllText(Path.Combine(directory, $"{file}.c"), Rename(texts[file], names, $"_copy{copy}"));
            }
        }

        var table = new Table(output, "Copies", "Lines", "CPU time", "Times one copy", "Peak memory", "Findings", "Blocks reached");
        ToolRun one = Check(tools, Path.Combine(work.Path, "0"));
        void Add(int count, ToolRun run) => table.Add(
            $"{count}",
            $"{count * lines:N0}",
            Table.Seconds(run.Cost),
            Table.Ratio(run.Cost, one.Cost),
            Table.Memory(run.Cost),
            $"{run.Alarms.Count}",
            Table.Share(run.ShareOfBlocks));

        Add(1, one);
        Add(copies, Check(tools, work.Path));
    }

    internal static string Rename(string text, IReadOnlySet<string> names, string suffix) =>
        LiteralOrWord().Replace(text, match => names.Contains(match.Value) ? match.Value + suffix : match.Value);

    private static ToolRun Check(Tools tools, string directory) => tools.Check([directory]) is { Unfinished: 0 } run
        ? run
        : throw new InputException("a renamed copy does not compile, so the times would mean nothing. Choose other code.");

    private static IEnumerable<string> DefinedNames(Module module) =>
        module.Functions.Concat<Symbol>(module.Globals).Where(symbol => symbol.IsDefined).Select(symbol => symbol.Name);

    private static string Preprocess(string clang, Source source)
    {
        ProcessResult result = Meter.Run([clang, .. source.Flags, "-E", "-P", "-x", "c", source.Path], source.Directory).Result;
        return result.Succeeded ? UserFile.Decode(result.Output.Span) : throw new InputException($"scale needs C.\n{result.Errors}");
    }

    [GeneratedRegex("""
        "(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'|\w+
        """)]
    private static partial Regex LiteralOrWord();
}
