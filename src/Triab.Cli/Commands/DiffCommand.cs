using System.CommandLine;
using Triab.Dependence.Diffing;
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
        LoadOptions OptionsFor(string path) =>
            Directory.Exists(path) ? invocation.LoadOptionsFor([path]) : invocation.CreateLoader().Options;

        string[]? observed = ProgramOptions.Observed(invocation.Get(_observe));
        List<SymbolVerdict> verdicts =
            Versions.Diff(invocation.Get(_old), invocation.Get(_new), OptionsFor, observed, invocation.Cancellation);
        invocation.Write(text => DiffReport.WriteText(text, verdicts), json => DiffReport.WriteJson(json, verdicts));
        return verdicts.TrueForAll(each => each.Verdict == Verdict.Same) ? ExitStatus.Clean : ExitStatus.Findings;
    }
}
