using System.Text.Json;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>SARIF 2.1.0, with all that GitHub code scanning asks for beyond the schema.</summary>
public sealed class SarifReport
{
    /// <summary>The most that GitHub takes in one upload.</summary>
    public const int MaxUploadedResults = 25_000;

    internal const string ToolName = "Triab";

    private const string Schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
    private const string RootId = "%SRCROOT%";
    private const int MaxStepsPerResult = 10_000;

    private readonly Utf8JsonWriter _json;
    private readonly SourceSet _sources;

    private SarifReport(Utf8JsonWriter json, SourceSet sources) => (_json, _sources) = (json, sources);

    /// <summary>A baseline is no remedy: GitHub would close every alert that it left out.</summary>
    public static string TooManyResults { get; } =
        $"GitHub takes {MaxUploadedResults} results at most. Exclude code or turn off rules in triab.toml, or check and upload in parts.";

    public static void Write(Report report, Stream stream) => JsonOutput.Write(stream, json =>
    {
        json.WriteStartObject();
        json.WriteString("$schema", Schema);
        json.WriteString("version", "2.1.0");
        json.WriteObjects("runs", [report], new SarifReport(json, report.Sources).WriteRun);
        json.WriteEndObject();
    });

    internal static string MessageOf(ReportedFinding reported) =>
        Literal(reported.Finding.Message + (reported.Circumstances is { } circumstances ? $", when {circumstances}" : ""));

    /// <summary>Even in SARIF's plain text, <c>{0}</c> is a placeholder and <c>[a](b)</c> is a link.</summary>
    private static string Literal(string text)
    {
        text = text.Replace("{", "{{", StringComparison.Ordinal).Replace("}", "}}", StringComparison.Ordinal);
        return text.Contains("](", StringComparison.Ordinal)
            ? string.Concat(text.Select(letter => letter is '[' or ']' or '\\' ? $"\\{letter}" : $"{letter}"))
            : text;
    }

    /// <summary>The flows that fit the limit. Of a first flow that is too long by itself, the end is kept.</summary>
    private static List<TraceStep[]> FlowsWithinLimit(Finding finding)
    {
        List<TraceStep[]> flows = [];
        int left = MaxStepsPerResult;
        foreach (CodeFlow flow in finding.Flows.Where(flow => flow.Steps.Count > 0))
        {
            if (flow.Steps.Count <= left || flows.Count == 0)
            {
                flows.Add([.. flow.Steps.TakeLast(left)]);
                left -= flows[^1].Length;
            }
        }

        return flows;
    }

    private void WriteRun(Report report)
    {
        _json.WriteObject("tool", () => _json.WriteObject("driver", () =>
        {
            _json.WriteString("name", ToolName);
            _json.WriteString("version", Report.ToolVersion);
            _json.WriteString("semanticVersion", Report.ToolVersion);
            _json.WriteObjects("rules", RuleGuide.All, WriteRule);
        }));
        _json.WriteString("columnKind", "utf16CodeUnits");
        _json.WriteObject("originalUriBaseIds", () =>
            _json.WriteObject(RootId, () => _json.WriteString("uri", SourceSet.FileUriOf(_sources.Root + "/"))));
        _json.WriteObjects("invocations", [report], WriteInvocation);
        _json.WriteObjects("results", report.Findings, WriteResult);
        _json.WriteObject("properties", () => report.Summary.WriteCounts(_json));
    }

    private void WriteRule(RuleGuide guide)
    {
        _json.WriteString("id", guide.Rule.Name());
        _json.WriteString("name", guide.Rule.ToString());
        WriteText("shortDescription", guide.Title);
        WriteText("fullDescription", guide.Description);
        WriteText("help", $"{guide.Remedy} Run `triab explain {guide.Rule.Name()}` for a faulty and a fixed sample.");
        _json.WriteObject("properties", () =>
        {
            _json.WriteString("security-severity", guide.Severity);
            _json.WriteStartArray("tags");
            _json.WriteStringValue("security");
            _json.WriteStringValue($"external/cwe/cwe-{guide.Cwe}");
            _json.WriteEndArray();
        });
    }

    private void WriteInvocation(Report report)
    {
        _json.WriteBoolean("executionSuccessful", report.IsComplete);
        _json.WriteObjects("toolExecutionNotifications", report.Problems, problem =>
        {
            _json.WriteString("level", problem.Level);
            WriteText("message", Literal(problem.Message));
            _json.WriteObjects("locations", problem.Place is { } place ? [place] : Array.Empty<Place>(), WritePhysicalLocation);
        });
    }

    private void WriteResult(ReportedFinding reported)
    {
        Finding finding = reported.Finding;
        _json.WriteString("ruleId", finding.Rule.Name());
        _json.WriteNumber("ruleIndex", (int)finding.Rule);
        _json.WriteString("level", reported.Level);
        _json.WriteNumber("rank", reported.Rank);
        WriteText("message", MessageOf(reported));
        _json.WriteObjects("locations", [reported.Place], place => WriteLocation(place, finding.Function));
        _json.WriteObject("partialFingerprints", () =>
        {
            _json.WriteString(Fingerprint.HashKey, $"{reported.Fingerprint.Hash}:{reported.Occurrence}");
            _json.WriteString(Fingerprint.ContextKey, reported.Fingerprint.Context);
        });
        _json.WriteObjects("codeFlows", FlowsWithinLimit(finding), flow =>
            _json.WriteObjects("threadFlows", [flow], steps => _json.WriteObjects("locations", steps, WriteStep)));
        _json.WriteObject("properties", () =>
        {
            _json.WriteString("id", reported.Id);
            _json.WriteString("certainty", finding.Certainty.Name());
            _json.WriteBoolean("allocationFailure", finding.NeedsAllocationFailure);
            reported.WriteConfirmation(_json);
        });
    }

    private void WriteStep(TraceStep step)
    {
        _json.WriteObject("location", () =>
        {
            WriteLocation(_sources.PlaceOf(step.Location), step.Function);
            WriteText("message", Literal(step.Message));
        });
        _json.WriteNumber("nestingLevel", Math.Max(step.Depth, 0));
    }

    private void WriteLocation(Place place, string function)
    {
        WritePhysicalLocation(place);
        _json.WriteObjects("logicalLocations", [function], name =>
        {
            _json.WriteString("fullyQualifiedName", name);
            _json.WriteString("kind", "function");
        });
    }

    private void WritePhysicalLocation(Place place) => _json.WriteObject("physicalLocation", () =>
    {
        _json.WriteObject("artifactLocation", () =>
        {
            string uri = _sources.UriOf(place.Source);
            _json.WriteString("uri", uri);
            if (!uri.StartsWith("file:", StringComparison.Ordinal))
            {
                _json.WriteString("uriBaseId", RootId);
            }
        });
        _json.WriteObject("region", () =>
        {
            _json.WriteNumber("startLine", Math.Max(place.Line, 1));
            _json.WriteNumber("startColumn", place.Column);
            _json.WriteNumber("endLine", Math.Max(place.Line, 1));
            _json.WriteNumber("endColumn", place.EndColumn);
        });
    });

    private void WriteText(string name, string text) => _json.WriteObject(name, () => _json.WriteString("text", text));
}
