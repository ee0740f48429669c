using System.Text.Json;
using Triab.Logic.Outcomes;
using Triab.Proving.Triples;

namespace Triab.Reports;

/// <summary>The output of <c>odds</c>.</summary>
public static class OddsReport
{
    private const int CasesShown = 24;
    private const int LongestFractionBits = 128;

    public static string Text(OddsResult result) => TerminalText.EscapeLines(string.Join('\n', LinesOf(result)));

    public static void WriteJson(Utf8JsonWriter json, OddsResult result)
    {
        void WriteChances(Chances chances)
        {
            foreach ((string name, Bounds bounds) in Parts(chances))
            {
                json.WriteStartObject(name);
                json.WriteString("min", bounds.Min.ToString());
                json.WriteString("max", bounds.Max.ToString());
                json.WriteEndObject();
            }
        }

        json.WriteStartObject();
        WriteChances(result.Overall);
        json.WriteObjects("cases", result.Cases, each =>
        {
            json.WriteString("precondition", each.Precondition);
            WriteChances(each.Chances);
        });
        ProofNotes.WriteNotes(json, result.Gaps, result.Assumptions);
        json.WriteEndObject();
    }

    private static (string Name, Bounds Bounds)[] Parts(Chances chances) =>
        [("ok", chances.Ok), ("error", chances.Error), ("leak", chances.Leak)];

    private static string Show(Rational value) => value.Denominator.IsOne
        ? $"{value}"
        : value.Denominator.GetBitLength() > LongestFractionBits ? value.ToDecimalString() : $"{value} ({value.ToDecimalString()})";

    private static string Show(Bounds bounds) =>
        bounds.Min == bounds.Max ? Show(bounds.Min) : $"from {Show(bounds.Min)} to {Show(bounds.Max)}";

    private static IEnumerable<string> LinesOf(OddsResult result)
    {
        foreach ((string precondition, Chances chances) in result.Cases.Take(CasesShown))
        {
            IEnumerable<string> figures = Parts(chances).Where(part => !part.Bounds.Max.IsZero)
                .Select(part => $"{part.Name} {Show(part.Bounds)}");
            yield return $"if {precondition}: {string.Join(", ", figures)}";
        }

        if (result.Cases.Count > CasesShown)
        {
            yield return $"... and {result.Cases.Count - CasesShown} more; --format json lists them all";
        }

        foreach (string line in ProofNotes.Notes(result.Gaps, result.Assumptions)
            .Concat(Parts(result.Overall).Select(part => $"{part.Name,-5} {Show(part.Bounds)}")))
        {
            yield return line;
        }
    }
}
