using System.Text.Json;
using Triab.Logic.Outcomes;
using Triab.Proving.Concrete;

namespace Triab.Reports;

/// <summary>The outcomes of <c>run</c>.</summary>
public static class RunReport
{
    private const int OutcomesShownPerTag = 100;

    private static string NameOf(OutcomeTag tag) => tag.ToString().ToLowerInvariant();

    public static void WriteText(TextWriter output, ConcreteOutcomes result)
    {
        bool weighted = result.Algebra == OutcomeAlgebra.Probabilistic;
        foreach (IGrouping<OutcomeTag, ConcreteOutcome> group in result.Outcomes.GroupBy(outcome => outcome.Tag))
        {
            foreach (ConcreteOutcome outcome in group.Take(OutcomesShownPerTag))
            {
                output.WriteLine($"{NameOf(outcome.Tag)}{(weighted ? $" {outcome.Weight}" : "")}: {outcome.Describe()}".TrimEnd(' ', ':'));
            }

            if (group.Count() > OutcomesShownPerTag)
            {
                output.WriteLine($"... and {group.Count() - OutcomesShownPerTag} more; --format json lists them all");
            }
        }

        output.Write($"{result.Outcomes.Count} outcome{(result.Outcomes.Count == 1 ? "" : "s")} ({result.Algebra})");
        output.WriteLine(weighted ? $": {string.Join(", ", Totals(result).Where(total => !total.Weight.IsZero).Select(Show))}" : "");
    }

    private static string Show((string Name, Rational Weight) total)
    {
        const int LongestFractionBits = 128;
        string approximate = total.Weight.ToDecimalString();
        bool showsFraction = total.Weight != Rational.One && total.Weight.Denominator.GetBitLength() <= LongestFractionBits;
        return showsFraction ? $"{total.Name} {total.Weight} ({approximate})" : $"{total.Name} {approximate}";
    }

    private static List<(string Name, Rational Weight)> Totals(ConcreteOutcomes result)
    {
        List<(string Name, Rational Weight)> totals = [.. Enum.GetValues<OutcomeTag>().Select(tag => (NameOf(tag), result.WeightOf(tag)))];
        totals.Add(("unexplored", result.Unexplored));
        if (result.Algebra == OutcomeAlgebra.Probabilistic)
        {
            totals.Add(("none", totals.Aggregate(Rational.One, (rest, total) => rest - total.Weight)));
        }

        return totals;
    }

    public static void WriteJson(Utf8JsonWriter json, ConcreteOutcomes result)
    {
        json.WriteStartObject();
        json.WriteString("effects", result.Algebra.Name);
        json.WriteBoolean("complete", result.Limit is null);
        WriteObject(json, "totals", Totals(result).Select(total => (total.Name, (string?)total.Weight.ToString())));
        json.WriteStartArray("outcomes");
        foreach (ConcreteOutcome outcome in result.Outcomes)
        {
            json.WriteStartObject();
            json.WriteString("tag", NameOf(outcome.Tag));
            json.WriteString("weight", outcome.Weight.ToString());
            if (outcome.Tag == OutcomeTag.Ok)
            {
                json.WriteString("result", outcome.Result);
                WriteObject(json, "variables", outcome.Variables.Select(variable => (variable.Name, (string?)variable.Value)));
                WriteObject(json, "heap", outcome.Heap);
            }
            else
            {
                json.WriteString("fault", outcome.Fault);
                json.WriteNumber("line", outcome.Location.Line);
                json.WriteNumber("column", outcome.Location.Column);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteObject(Utf8JsonWriter json, string name, IEnumerable<(string Key, string? Value)> members)
    {
        json.WriteStartObject(name);
        foreach ((string key, string? value) in members)
        {
            json.WriteString(key, value);
        }

        json.WriteEndObject();
    }
}
