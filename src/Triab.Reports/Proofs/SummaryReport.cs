using System.Text.Json;
using Triab.Ir;
using Triab.Proving.Triples;

namespace Triab.Reports;

/// <summary>The output of <c>summarize</c>.</summary>
public static class SummaryReport
{
    private const int TriplesShown = 24;

    public static string Text(IEnumerable<FunctionSummary> summaries) =>
        TerminalText.EscapeLines(string.Join("\n\n", summaries.Select(summary => string.Join('\n', LinesOf(summary)))));

    public static void WriteJson(Utf8JsonWriter json, IEnumerable<FunctionSummary> summaries)
    {
        void WriteOutcome(WrittenOutcome outcome)
        {
            json.WriteString("tag", outcome.Tag);
            json.WriteString("weight", outcome.Weight?.ToString());
            json.WriteString("cause", outcome.Cause);
            json.WriteString("assertion", outcome.Assertion);
        }

        json.WriteStartObject();
        json.WriteObjects("functions", summaries, summary =>
        {
            json.WriteString("name", summary.Function.SourceName);
            json.WriteString("effects", summary.Algebra.Name);
            json.WriteObjects("triples", summary.Triples, triple =>
            {
                json.WriteString("precondition", triple.Precondition);
                json.WriteBoolean("validInputs", triple.HasValidInputs);
                json.WriteObjects("outcomes", triple.Outcomes, WriteOutcome);
            });
            ProofNotes.WriteNotes(json, summary.Gaps, summary.Assumptions);
        });
        json.WriteEndObject();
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

        foreach (string note in ProofNotes.Notes(summary.Gaps, summary.Assumptions))
        {
            yield return $"  {note}";
        }
    }
}
