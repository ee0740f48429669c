using System.CommandLine;
using Triab.Dependence.Merging;
using Triab.Formats.Tri;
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
        (string a, string b) = (invocation.Get(_a), invocation.Get(_b));
        MergeResult result = Versions.Merge(invocation.Get(_base), a, b, ProgramOptions.Observed(invocation.Get(_observe)));

        // The output file is often one of the variants, and interference must not replace it.
        string? path = result.Program is null ? null : invocation.Get(_output);
        if (invocation.WantsJson)
        {
            invocation.WriteResult(path, stream => JsonOutput.Write(stream, json => MergeReport.WriteJson(json, result)));
        }
        else if (result.Program is not null)
        {
            invocation.WriteText(path, writer => writer.Write(TriPrinter.Print(result.Program)));
        }
        else
        {
            MergeReport.Explain(invocation.Output, result, a, b);
        }

        return result.Program is null ? ExitStatus.Findings : ExitStatus.Clean;
    }
}
