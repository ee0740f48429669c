using Triab.Proving.Triples;
using Triab.Reports;

namespace Triab.Cli;

internal sealed class OddsCommand : PathCommand
{
    public OddsCommand()
        : base("odds", "Compute exact bounds on the probability that a function succeeds, crashes or leaks.",
            "The function to call. Otherwise main.", Odds.DefaultRounds)
    {
    }

    public override IReadOnlyList<string> Examples =>
        ["triab odds examples/tri/consensus.tri", "triab odds examples/logic/consensus.c --function vote --fail malloc=0.01"];

    protected override void Answer(Invocation invocation, Question question)
    {
        OddsResult result =
            Odds.Compute(question.Program.Modules, question.Entry(), question.Rates, question.Rounds, invocation.Cancellation);
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => OddsReport.WriteJson(json, result));
        }
        else
        {
            invocation.Output.WriteLine(OddsReport.Text(result));
        }
    }
}
