using System.Text.Json;
using Triab.Ir;
using Triab.Proving.Triples;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>What <c>summarize</c>, <c>verify</c> and <c>odds</c> write alike.</summary>
internal static class ProofNotes
{
    private const int GapsShown = 5;

    public static string Place(SourceLocation location) => $"{RealPath.Shown(location.File?.Path ?? "?")}:{location.Line}";

    public static IEnumerable<string> Notes(IReadOnlyList<Gap> gaps, IReadOnlyList<string> assumptions) =>
    [
        .. assumptions.Select(assumption => $"assumed: {assumption}"),
        .. gaps.Take(GapsShown).Select(gap => $"incomplete: {Place(gap.Location)}: {gap.Reason}"),
        .. gaps.Count > GapsShown ? [$"incomplete: and in {gaps.Count - GapsShown} more places"] : Array.Empty<string>(),
    ];

    public static void WriteNotes(Utf8JsonWriter json, IReadOnlyList<Gap> gaps, IReadOnlyList<string> assumptions)
    {
        json.WriteBoolean("complete", gaps.Count == 0);
        json.WriteObjects("gaps", gaps, gap =>
        {
            WriteLocation(json, gap.Location);
            json.WriteString("reason", gap.Reason);
        });
        WriteStrings(json, "assumptions", assumptions);
    }

    public static void WriteLocation(Utf8JsonWriter json, SourceLocation location)
    {
        json.WriteString("file", location.File?.Path);
        json.WriteNumber("line", location.Line);
    }

    public static void WriteStrings(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }
}
