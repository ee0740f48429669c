using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Triab.Engine;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Reports.Tests;

public sealed class SarifReportTests
{
    private static readonly string SchemaPath = Path.Combine(AppContext.BaseDirectory, "sarif-2.1.0.json");

    [Fact]
    public void LogsMeetTheSchema()
    {
        JsonSchema schema = JsonSchema.FromText(File.ReadAllText(SchemaPath));
        bool IsValid(string log) => schema.Evaluate(JsonDocument.Parse(log).RootElement, new() { RequireFormatValidation = true }).IsValid;

        Project odd = Project.Sample().ReportAt(default).ReportAt(new SourceLocation(new SourceFile("/else where/é.h", false), 3, 0));
        odd.Problems.Add(new Problem(IsError: true, "a.c does not compile"));
        odd.Add("unused.c", "// triab-ignore: double-free why\n");
        Assert.True(IsValid(odd.Written(SarifReport.Write)));
        Assert.True(IsValid(new Project().Written(SarifReport.Write)));
        Assert.False(IsValid(odd.Written(SarifReport.Write).Replace("\"startLine\": 1,", "\"startLine\": 0,")));
    }

    [Fact]
    public void RulesHaveWhatCodeScanningAsksFor()
    {
        JsonNode run = RunOf(new Project());
        JsonArray rules = run["tool"]["driver"]["rules"].AsArray();
        Assert.Empty(run["results"].AsArray());
        Assert.Equal(Enum.GetValues<Rule>().Select(rule => rule.Name()), rules.Select(rule => (string)rule["id"]));
        Assert.All(rules, rule =>
        {
            Assert.All(["shortDescription", "fullDescription", "help"], part =>
                Assert.InRange(((string)rule[part]["text"]).Length, 10, 1024));
            Assert.InRange(double.Parse((string)rule["properties"]["security-severity"]), 0.1, 10);
        });
    }

    [Fact]
    public void ResultsCarryLevelFlowsAndProperties()
    {
        JsonNode run = RunOf(Project.Sample());
        JsonNode leak = run["results"][1];
        Assert.Equal("warning", (string)leak["level"]);
        Assert.Equal("`name` is never freed, when `job < 0`", (string)leak["message"]["text"]);
        Assert.Equal([3, 4], leak["codeFlows"].AsArray().Select(flow => flow["threadFlows"][0]["locations"].AsArray().Count));
        Assert.False((bool)leak["properties"]["allocationFailure"]);
        Assert.All(["functionsAnalysed", "functionsSkipped", "blocks", "blocksReached"], name => Assert.NotNull(run["properties"][name]));
    }

    [Fact]
    public void ACertainFindingThatNeedsAFailedAllocationRanksBelowAConditionalOne()
    {
        Project project = Project.Sample();
        double[] Ranks() => [.. RunOf(project)["results"].AsArray().Select(result => (double)result["rank"])];
        Assert.Equal([90, 70], Ranks());
        project.Findings[0] = project.Findings[0] with { NeedsAllocationFailure = true };
        Assert.Equal([40, 70], Ranks());
    }

    [Fact]
    public void GitHubsFingerprintIsLeftToItsUploadActionAndDoesNotDisturbABaseline()
    {
        JsonNode log = JsonNode.Parse(Project.Sample().Written(SarifReport.Write));
        foreach (JsonNode result in log["runs"][0]["results"].AsArray())
        {
            Assert.Equal(["triabHash/v1", "triabContext/v1"], result["partialFingerprints"].AsObject().Select(each => each.Key));
            result["partialFingerprints"]["primaryLocationLineHash"] = "39fa2ee980eb94b0:1";
        }

        Assert.Equal(2, Project.Sample().Build(log.ToJsonString()).Summary.FindingsInBaseline);
    }

    [Fact]
    public void LocationsAreEscapedAndCountUtf16Units()
    {
        Project project = new Project().Add("a b/é&$#%:.c", "/*é😀*/ free(p);");
        JsonNode result = RunOf(project.ReportAt(project.At("a b/é&$#%:.c", "free")))["results"][0];
        JsonNode location = result["locations"][0]["physicalLocation"];
        Assert.Equal("a%20b/%C3%A9%26%24%23%25%3A.c", (string)location["artifactLocation"]["uri"]);
        Assert.Equal("""{"startLine":1,"startColumn":9,"endLine":1,"endColumn":13}""", location["region"].ToJsonString());
    }

    [Theory]
    [InlineData("`a[i]` is freed", "`a[i]` is freed")]
    [InlineData("`table[i](0)` and {0}", @"`table\[i\](0)` and {{0}}")]
    public void SourceTextMakesNoLinkOrPlaceholder(string message, string written) =>
        Assert.Equal(written, (string)RunOf(new Project().ReportAt(default, message))["results"][0]["message"]["text"]);

    [Fact]
    public void AnEndlessFlowKeepsItsEnd()
    {
        TraceStep[] steps = [.. Enumerable.Range(1, 10_005).Select(index => new TraceStep(default, "f", 0, $"step {index}"))];
        JsonNode result = RunOf(new Project().Report(Rule.DoubleFree, "freed twice", steps))["results"][0];
        JsonArray written = result["codeFlows"][0]["threadFlows"][0]["locations"].AsArray();
        Assert.Equal(10_000, written.Count);
        Assert.Equal("step 10005", (string)written[^1]["location"]["message"]["text"]);
    }

    private static JsonNode RunOf(Project project) => JsonNode.Parse(project.Written(SarifReport.Write))["runs"].AsArray().Single();
}
