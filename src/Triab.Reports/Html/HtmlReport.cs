using System.Text;
using System.Text.Json;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>One page that works offline. Findings and source go in as JSON, and the script shows them only as text nodes.</summary>
public static class HtmlReport
{
    private const int ContextLines = 40;
    private const int MaxLineLetters = 2000;

    public static void Write(Report report, Stream stream)
    {
        string[] halves = Resources.Read("report.html")
            .Replace("/* report.css */", Resources.Read("report.css"), StringComparison.Ordinal)
            .Replace("/* report.js */", Resources.Read("report.js"), StringComparison.Ordinal)
            .Split("/* data */");
        stream.Write(Encoding.UTF8.GetBytes(halves[0]));

        // The default encoder escapes '<', so no text can end the script element.
        using (var json = new Utf8JsonWriter(stream))
        {
            json.WriteStartObject();
            JsonReport.WriteMembers(report, json);
            json.WriteString("closingLine", report.ClosingLine);
            json.WriteObjects("rules", RuleGuide.All, guide =>
            {
                json.WriteString("id", guide.Rule.Name());
                json.WriteString("remedy", guide.Remedy);
            });
            json.WriteObjects("sources", PlacesIn(report).GroupBy(place => place.Source), places => WriteSource(places, json));
            json.WriteEndObject();
        }

        stream.Write(Encoding.UTF8.GetBytes(halves[1]));
    }

    private static IEnumerable<Place> PlacesIn(Report report) => report.Findings.SelectMany(reported => reported.Finding.Flows
        .SelectMany(flow => flow.Steps).Select(step => report.Sources.PlaceOf(step.Location)).Prepend(reported.Place));

    /// <summary>Only the lines near a step, each once however many findings pass it.</summary>
    private static void WriteSource(IGrouping<SourceText, Place> places, Utf8JsonWriter json)
    {
        SourceText source = places.Key;
        json.WriteString("file", source.Name);
        json.WriteStartObject("lines");
        int next = 1;
        foreach (int centre in places.Select(place => place.Line).Where(line => line >= 1 && line <= source.LineCount).Order())
        {
            for (next = Math.Max(next, centre - ContextLines); next <= Math.Min(source.LineCount, centre + ContextLines); next++)
            {
                string text = source.Line(next)!;
                json.WriteString(next.ToString(), text.Length > MaxLineLetters ? text[..MaxLineLetters] + "..." : text);
            }
        }

        json.WriteEndObject();
    }
}
