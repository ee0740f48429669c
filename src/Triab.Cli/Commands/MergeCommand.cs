using System.CommandLine;
using System.Text.Json;
using Triab.Dependence.Merging;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class MergeCommand : Subcommand
{
    private readonly Argument<string> _base = new("BASE") { Description = "The .tri program that both started from." };
    private readonly Argument<string> _a = new("A") { Description = "One variant." };
    private readonly Argument<string> _b = new("B") { Description = "The other." };
    private readonly Option<string[]> _observe = ProgramOptions.Observe("A final variable that matters. Otherwise all do.");
    private readonly Option<string?> _output = OutputOption();

    public MergeCommand()
        : base("merge", "Merge two variants of a scalar .tri program, keeping the changed behaviour of both.")
    {
        Add(_base);
        Add(_a);
        Add(_b);
        Add(_observe);
        Add(_output);
        ClangOption.Hidden = ConfigurationOption.Hidden = true;
    }

    public override IReadOnlyList<string> Examples =>
        ["triab merge base.tri mine.tri theirs.tri", "triab merge base.tri mine.tri theirs.tri --observe area,volume -o merged.tri"];

    public override ExitStatus Run(Invocation invocation)
    {
        MergeInput[] inputs = [Read(invocation.Get(_base)), Read(invocation.Get(_a)), Read(invocation.Get(_b))];
        string[]? observed = ProgramOptions.Observed(invocation.Get(_observe));
        ProgramOptions.CheckObserved(observed, inputs.Select(input => TriReader.Lower(input.Program, input.Path)));
        MergeResult result = TriMerger.Merge(inputs[0], inputs[1], inputs[2], observed);

        // The output file is often one of the variants, and interference must not replace it.
        string? path = result.Program is null ? null : invocation.Get(_output);
        if (invocation.WantsJson)
        {
            invocation.WriteResult(path, stream => JsonOutput.Write(stream, json => WriteJson(json, result)));
        }
        else if (result.Program is not null)
        {
            invocation.WriteText(path, writer => writer.Write(TriPrinter.Print(result.Program)));
        }
        else
        {
            Explain(invocation.Output, result, inputs[1].Path, inputs[2].Path);
        }

        return result.Program is null ? ExitStatus.Findings : ExitStatus.Clean;
    }

    private static MergeInput Read(string path) => Unit.KindOf(path) == UnitKind.Tri
        ? new(TriReader.Parse(UserFile.ReadText(path), path), path)
        : throw new InputException(
            $"{path}: merge takes scalar .tri programs only, as it cannot write other languages back. To compare C, use diff.");

    private static void Explain(TextWriter output, MergeResult result, string a, string b)
    {
        (SourceText first, SourceText second) = (SourceFiles.Open(a), SourceFiles.Open(b));
        foreach (Interference each in result.Interferences)
        {
            output.WriteLine($"interference in {each.Procedure}: {each.Reason}");
            var places = each.LinesOfA.Select(line => (first, line)).Concat(each.LinesOfB.Select(line => (second, line)));
            foreach ((SourceText source, int line) in places)
            {
                output.WriteLine(TerminalText.Escape($"  {source.Name}:{line}: {source.Line(line)?.Trim()}"));
            }
        }
    }

    private static void WriteJson(Utf8JsonWriter json, MergeResult result)
    {
        json.WriteStartObject();
        json.WriteString("program", result.Program is null ? null : TriPrinter.Print(result.Program));
        json.WriteObjects("interference", result.Interferences, each =>
        {
            json.WriteString("procedure", each.Procedure);
            json.WriteString("reason", each.Reason);
            json.WriteNumbers("a", each.LinesOfA.Select(line => (long)line));
            json.WriteNumbers("b", each.LinesOfB.Select(line => (long)line));
        });
        json.WriteEndObject();
    }
}
