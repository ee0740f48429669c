using System.Text.Json;
using Triab.Proving;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>The output of <c>verify --all</c>.</summary>
public static class SurveyReport
{
    private const int ObstaclesShown = 8;
    private const int PreconditionsShown = 4;

    public static string Text(SurveyResult result) =>
        TerminalText.EscapeLines(string.Join('\n', result.Functions.SelectMany(LinesOf).Concat(Summary(result))));

    public static void WriteJson(Utf8JsonWriter json, SurveyResult result)
    {
        json.WriteStartObject();
        json.WriteObjects("functions", result.Functions, function =>
        {
            json.WriteString("name", function.Name);
            json.WriteString("file", function.File);
            json.WriteNumber("line", function.Line);
            json.WriteString("verdict", NameOf(function.Verdict));
            json.WriteString("reason", function.Reason);
            ProofNotes.WriteStrings(json, "preconditions", function.Preconditions);
        });
        json.WriteStartObject("counts");
        foreach (SurveyVerdict verdict in Enum.GetValues<SurveyVerdict>())
        {
            json.WriteNumber(NameOf(verdict), CountOf(result, verdict));
        }

        json.WriteEndObject();
        json.WriteObjects("obstacles", ObstaclesOf(result), obstacle =>
        {
            json.WriteString("reason", obstacle.Key);
            json.WriteNumber("functions", obstacle.Value);
        });
        ProofNotes.WriteStrings(json, "failures", result.Failures);
        json.WriteEndObject();
    }

    private static string NameOf(SurveyVerdict verdict) => verdict.ToString().ToLowerInvariant();

    private static int CountOf(SurveyResult result, SurveyVerdict verdict) => result.Functions.Count(each => each.Verdict == verdict);

    private static List<KeyValuePair<string, int>> ObstaclesOf(SurveyResult result) =>
    [
        .. result.Functions.Select(function => function.Obstacle).OfType<string>().CountBy(obstacle => obstacle)
            .OrderByDescending(obstacle => obstacle.Value).ThenBy(obstacle => obstacle.Key, StringComparer.Ordinal),
    ];

    private static IEnumerable<string> LinesOf(FunctionVerdict function)
    {
        string head = $"{RealPath.Shown(function.File)}:{function.Line}: {function.Name}: {NameOf(function.Verdict)}";
        yield return function.Verdict == SurveyVerdict.Safe ? head : $"{head}: {function.Reason}";
        IReadOnlyList<string> shown = function.Verdict <= SurveyVerdict.Partial && function.Preconditions is not ["emp"]
            ? function.Preconditions
            : [];
        foreach (string precondition in shown.Take(PreconditionsShown))
        {
            yield return $"  precondition: {precondition}";
        }

        if (shown.Count > PreconditionsShown)
        {
            yield return $"  ... and {shown.Count - PreconditionsShown} more; --format json lists them all";
        }
    }

    private static IEnumerable<string> Summary(SurveyResult result)
    {
        (int safe, int all) = (CountOf(result, SurveyVerdict.Safe), result.Functions.Count);
        IEnumerable<string> others =
            Enum.GetValues<SurveyVerdict>().Skip(1).Select(verdict => $"{CountOf(result, verdict)} {NameOf(verdict)}");
        yield return "";
        string share = $"{safe} of {all} function{(all == 1 ? "" : "s")} proved safe ({100 * safe / Math.Max(all, 1)}%)";
        yield return $"{share}; {string.Join(", ", others)}";
        List<KeyValuePair<string, int>> obstacles = ObstaclesOf(result);
        foreach (string line in obstacles.Count == 0
            ? []
            : obstacles.Take(ObstaclesShown).Select(each => $"{each.Value,6}  {each.Key}").Prepend("commonest obstacles:"))
        {
            yield return line;
        }
    }
}
