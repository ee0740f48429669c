using System.CommandLine;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Triples;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class SummarizeCommand : PathCommand
{
    private readonly Option<string> _effects = new Option<string>("--effects")
    {
        Description = "The outcome algebra. Otherwise nondet for C, and for .tri the first of det, prob and nondet that fits.",
    }.AcceptOnlyFromAmong([.. OutcomeAlgebra.All.Select(algebra => algebra.Name)]);

    private readonly Option<bool> _singlePath = new("--single-path") { Description = "Follow one side of each effect in each triple." };

    public SummarizeCommand()
        : base("summarize", "Print the preconditions of functions, each with all of its outcomes.",
            "The function to summarise. Otherwise all.", new SummaryOptions().Rounds)
    {
        Add(_effects);
        Add(_singlePath);
    }

    public override IReadOnlyList<string> Examples =>
        ["triab summarize examples/tri/vector.tri --function push_back", "triab summarize examples/logic/consensus.c --fail malloc=0.01"];

    protected override void Answer(Invocation invocation, Question question)
    {
        var options = new SummaryOptions
        {
            Algebra = OutcomeAlgebra.All.FirstOrDefault(algebra => algebra.Name == invocation.Get(_effects)),
            Rates = question.Rates,
            IsSinglePath = invocation.Get(_singlePath),
            Rounds = question.Rounds,
        };
        if (options.Rates.Count > 0 && (options.Algebra ?? OutcomeAlgebra.Probabilistic) != OutcomeAlgebra.Probabilistic)
        {
            throw new InputException($"--fail gives probabilities, which --effects {options.Algebra} does not have; use --effects prob");
        }

        WholeProgram program = question.Program;
        List<FunctionSummary> summaries = program.NamedOrAll(question.FunctionName, "--function")
            .ConvertAll(function => Summarizer.Summarize(program.Modules, function, options, invocation.Cancellation));
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => SummaryReport.WriteJson(json, summaries));
        }
        else
        {
            invocation.Output.WriteLine(SummaryReport.Text(summaries));
        }
    }
}
