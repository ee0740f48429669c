using System.CommandLine;
using System.Text.Json;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Triples;
using Triab.Reports;

namespace Triab.Cli;

internal sealed class SummarizeCommand : PathCommand
{
    private const int TriplesShown = 24;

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
        IReadOnlyList<Module> modules = question.Modules;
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

        List<Function> functions = question.FunctionName is not null || LogicInputs.Definitions(modules).Count == 0
            ? [question.Entry()]
            : [.. LogicInputs.Definitions(modules).OrderBy(function => (function.Location.File?.Path, function.Location.Line))];
        List<FunctionSummary> summaries =
            functions.ConvertAll(function => Summarizer.Summarize(modules, function, options, invocation.Cancellation));
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, summaries));
        }
        else
        {
            invocation.Output.WriteLine(
                TerminalText.EscapeLines(string.Join("\n\n", summaries.Select(summary => string.Join('\n', LinesOf(summary))))));
        }
    }

    private static IEnumerable<string> LinesOf(FunctionSummary summary)
    {
        Function function = summary.Function;
        string parameters = string.Join(", ", function.Parameters.Select(parameter => parameter.Variable?.Name ?? parameter.Name));
        string count = $"{summary.Triples.Count} triple{(summary.Triples.Count == 1 ? "" : "s")}";
        yield return $"{function.SourceName}({parameters}): {count} ({summary.Algebra})";
        foreach ((int index, WrittenTriple triple) in summary.Triples.Take(TriplesShown).Index())
        {
            if (!triple.HasValidInputs && (index == 0 || summary.Triples[index - 1].HasValidInputs))
            {
                yield return "  with a null or freed input:";
            }

            yield return $"  requires {triple.Precondition}";
            yield return $"   ensures {(triple.Outcomes.Count == 0 ? "nothing" : string.Join("\n       (+) ", triple.Outcomes))}";
        }

        if (summary.Triples.Count > TriplesShown)
        {
            yield return $"  ... and {summary.Triples.Count - TriplesShown} more; --format json lists them all";
        }

        foreach (string note in LogicInputs.Notes(summary.Gaps, summary.Assumptions))
        {
            yield return $"  {note}";
        }
    }

    private static void WriteJson(Utf8JsonWriter json, List<FunctionSummary> summaries)
    {
        void WriteOutcome(WrittenOutcome outcome)
        {
            json.WriteString("tag", outcome.Tag);
            json.WriteString("weight", outcome.Weight?.ToString());
            json.WriteString("cause", outcome.Cause);
            json.WriteString("assertion", outcome.Assertion);
        }

        json.WriteStartObject();
        LogicInputs.WriteObjects(json, "functions", summaries, summary =>
        {
            json.WriteString("name", summary.Function.SourceName);
            json.WriteString("effects", summary.Algebra.Name);
            LogicInputs.WriteObjects(json, "triples", summary.Triples, triple =>
            {
                json.WriteString("precondition", triple.Precondition);
                json.WriteBoolean("validInputs", triple.HasValidInputs);
                LogicInputs.WriteObjects(json, "outcomes", triple.Outcomes, WriteOutcome);
            });
            LogicInputs.WriteNotes(json, summary.Gaps, summary.Assumptions);
        });
        json.WriteEndObject();
    }
}
