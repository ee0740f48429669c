using System.Text.Json;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>Findings for a script.</summary>
public static class JsonReport
{
    public static void Write(Report report, Stream stream) => JsonOutput.Write(stream, json =>
    {
        json.WriteStartObject();
        WriteMembers(report, json);
        json.WriteEndObject();
    });

    /// <summary>The HTML report holds the same data.</summary>
    internal static void WriteMembers(Report report, Utf8JsonWriter json)
    {
        json.WriteString("version", Report.ToolVersion);
        json.WriteObjects("findings", report.Findings, finding => WriteFinding(finding, report.Sources, json));
        json.WriteObjects("problems", report.Problems, problem =>
        {
            json.WriteString("level", problem.Level);
            json.WriteString("message", problem.Message);
            if (problem.Place is { } place)
            {
                WritePlace(place, json);
            }
        });
        json.WriteObject("summary", () => report.Summary.WriteCounts(json));
    }

    private static void WriteFinding(ReportedFinding reported, SourceSet sources, Utf8JsonWriter json)
    {
        Finding finding = reported.Finding;
        json.WriteString("id", reported.Id);
        json.WriteString("rule", finding.Rule.Name());
        json.WriteString("certainty", finding.Certainty.Name());
        WritePlace(reported.Place, json);
        json.WriteString("function", finding.Function);
        json.WriteString("message", finding.Message);
        json.WriteString("condition", reported.Circumstances);
        json.WriteBoolean("allocationFailure", finding.NeedsAllocationFailure);
        json.WriteNumber("rank", reported.Rank);
        if (finding.Reason is LatentReason reason)
        {
            json.WriteString("reason", reason.Name());
        }

        json.WriteObjects("flows", finding.Flows, flow => json.WriteObjects("steps", flow.Steps, step =>
        {
            WritePlace(sources.PlaceOf(step.Location), json);
            json.WriteString("function", step.Function);
            json.WriteNumber("depth", step.Depth);
            json.WriteString("message", step.Message);
        }));
        reported.WriteConfirmation(json);
        if (reported.Witness is not null)
        {
            json.WriteString("witness", reported.Witness);
        }
    }

    private static void WritePlace(Place place, Utf8JsonWriter json)
    {
        json.WriteString("file", place.Source.Name);
        json.WriteNumber("line", place.Line);
        json.WriteNumber("column", place.Column);
        json.WriteNumber("endColumn", place.EndColumn);
    }
}
