using System.CommandLine;
using Triab.Reports;

namespace Triab.Cli;

internal sealed class ExplainCommand : Subcommand
{
    private readonly Argument<string?> _rule = new("RULE")
    {
        Description = "The name in brackets after a finding. Without one, all rules are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public ExplainCommand()
        : base("explain", "Explain a rule, with a faulty and a fixed sample.")
    {
        Add(_rule);
        ClangOption.Hidden = ConfigurationOption.Hidden = true;
    }

    public override IReadOnlyList<string> Examples => ["triab explain use-after-free", "triab explain"];

    public override ExitStatus Run(Invocation invocation)
    {
        RuleGuide? chosen = invocation.Get(_rule) is { } name ? RuleReport.Find(name) : null;
        invocation.Write(
            chosen is null ? RuleReport.WriteList : text => RuleReport.WriteText(chosen, text),
            json => RuleReport.WriteJson(json, chosen is null ? RuleGuide.All : [chosen]));
        return ExitStatus.Clean;
    }
}
