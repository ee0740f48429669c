using System.Text.Json;
using Triab.Ir;
using Triab.Proving;

namespace Triab.Reports;

/// <summary>The output of <c>verify</c>.</summary>
public static class VerificationReport
{
    private const int FirstStepsShown = 12;
    private const int LastStepsShown = 28;
    private const int PreconditionsShown = 16;

    /// <param name="showsEmpty">Whether to print a precondition that asks for nothing.</param>
    public static string Text(Verification result, Function entry, bool showsEmpty) =>
        TerminalText.EscapeLines(string.Join('\n', LinesOf(result, showsEmpty, namesFile: result.Location.File != entry.Location.File)));

    public static void WriteJson(Utf8JsonWriter json, Verification result)
    {
        json.WriteStartObject();
        json.WriteString("verdict", NameOf(result.Verdict));
        json.WriteString("reason", result.Reason);
        ProofNotes.WriteLocation(json, result.Location);
        ProofNotes.WriteStrings(json, "preconditions", result.Preconditions);
        if (result.Counterexample is Counterexample run)
        {
            json.WriteString("fault", run.Fault);
            ProofNotes.WriteStrings(json, "arguments", run.Arguments);
            ProofNotes.WriteStrings(json, "values", run.Values.Select(value => $"{value}"));
            json.WriteObjects("path", run.Path, step =>
            {
                ProofNotes.WriteLocation(json, step.Location);
                json.WriteString("message", step.Message);
            });
        }

        json.WriteEndObject();
    }

    private static string NameOf(Verdict verdict) => verdict.ToString().ToLowerInvariant();

    private static IEnumerable<string> LinesOf(Verification result, bool showsEmpty, bool namesFile)
    {
        foreach (string precondition in result.Preconditions.Where(text => showsEmpty || text != "emp").Take(PreconditionsShown))
        {
            yield return $"{(result.Verdict == Verdict.Safe ? "precondition" : "no fault if")}: {precondition}";
        }

        if (result.Preconditions.Count > PreconditionsShown)
        {
            yield return $"... and {result.Preconditions.Count - PreconditionsShown} more; --format json lists them all";
        }

        foreach (string line in result.Counterexample is { } run ? LinesOf(run) : [])
        {
            yield return line;
        }

        yield return $"{NameOf(result.Verdict)}: {result.Reason}{(namesFile ? $" ({ProofNotes.Place(result.Location)})" : "")}";
    }

    private static IEnumerable<string> LinesOf(Counterexample run)
    {
        if (run.Arguments.Count > 0)
        {
            yield return $"called with: {string.Join(" && ", run.Arguments)}";
        }

        if (run.Values.Count > 0)
        {
            yield return $"input values: {string.Join(' ', run.Values)}";
        }

        int hidden = run.Path.Count - FirstStepsShown - LastStepsShown;
        foreach ((int index, RunStep step) in run.Path.Index())
        {
            if (hidden < 2 || index < FirstStepsShown || index >= FirstStepsShown + hidden)
            {
                yield return $"  {ProofNotes.Place(step.Location)}: {step.Message}";
            }
            else if (index == FirstStepsShown)
            {
                yield return $"  ... {hidden} more steps; --format json lists them all";
            }
        }
    }
}
