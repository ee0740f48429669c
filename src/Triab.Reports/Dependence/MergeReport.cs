using System.Text.Json;
using Triab.Dependence.Merging;
using Triab.Formats.Tri;

namespace Triab.Reports;

/// <summary>The program that <c>merge</c> made, or why there is none.</summary>
public static class MergeReport
{
    public static void Explain(TextWriter output, MergeResult result, string a, string b)
    {
        (SourceText first, SourceText second) = (SourceFiles.Open(a), SourceFiles.Open(b));
        foreach (Interference each in result.Interferences)
        {
            output.WriteLine($"interference in {each.Procedure}: {each.Reason}");
            var places = each.LinesOfA.Select(line => (first, line)).Concat(each.LinesOfB.Select(line => (second, line)));
            foreach ((SourceText source, int line) in places)
            {
                output.WriteLine(TerminalText.Escape($"  {source.Name}:{line}: {source.Line(line)?.Trim()}"));
            }
        }
    }

    public static void WriteJson(Utf8JsonWriter json, MergeResult result)
    {
        json.WriteStartObject();
        json.WriteString("program", result.Program is null ? null : TriPrinter.Print(result.Program));
        json.WriteObjects("interference", result.Interferences, each =>
        {
            json.WriteString("procedure", each.Procedure);
            json.WriteString("reason", each.Reason);
            json.WriteNumbers("a", each.LinesOfA.Select(line => (long)line));
            json.WriteNumbers("b", each.LinesOfB.Select(line => (long)line));
        });
        json.WriteEndObject();
    }
}
