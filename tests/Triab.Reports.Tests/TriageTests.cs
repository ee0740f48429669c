using System.Text.Json.Nodes;
using Triab.Engine;
using Triab.Findings;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Reports.Tests;

public sealed class TriageTests
{
    // Teams keep these files. A version that fails on them breaks every gate, so they are never edited.
    private static string Released(string name) => File.ReadAllText(Repository.PathOf($"tests/Triab.Reports.Tests/Released/{name}"));

    [Fact]
    public void AReleasedBaselineSurvivesMovedLinesAndAMovedCheckout()
    {
        Report report = Project.Sample(root: "/somewhere/else", above: "#include <stdlib.h>\n\n").Build(Released("baseline-0.1.sarif"));
        Assert.Empty(report.Findings);
        Assert.Equal(2, report.Summary.FindingsInBaseline);
    }

    [Fact]
    public void JsonKeepsEveryReleasedField()
    {
        JsonNode released = JsonNode.Parse(Released("report-0.1.json"));
        released.AsObject().Remove("version");
        AssertHolds(released, JsonNode.Parse(Project.Sample().Written(JsonReport.Write)));
    }

    [Theory]
    [InlineData("a.c", "\t\tfree( p );  // new comment\r\n", 0)]
    [InlineData("moved/a.c", "free(p);", 0)]
    [InlineData("a.c", "free(q);", 1)]
    [InlineData("b.c", "free(p);", 1)]
    public void OnlyChangedCodeIsNew(string name, string source, int fresh)
    {
        string baseline = Frees("a.c", "free(p);", 1).Written(SarifReport.Write);
        var project = new Project();
        Assert.Equal(fresh, project.Add(name, source).ReportAt(project.At(name, "free"), "other words").Build(baseline).Findings.Count);
    }

    [Fact]
    public void AFindingThatHasMovedStillMatchesAtItsFormerLine()
    {
        static Project Moved(string comment)
        {
            Project project = new Project().Add("a.c", $"}} {comment}\nreturn;\n");
            project.ReportAt(project.At("a.c", "return"));
            project.Findings[0] = project.Findings[0] with { FormerLocation = project.At("a.c", "}") };
            return project;
        }

        Project old = new Project().Add("a.c", "}\nreturn;\n");
        Assert.Single(Moved("").Build().Findings);
        Assert.Empty(Moved("").Build(old.ReportAt(old.At("a.c", "}")).Written(SarifReport.Write)).Findings);
        Assert.True(Moved("// triab-ignore: double-free known").Build() is { Findings: [], Problems: [] });
    }

    [Fact]
    public void OfTwoEqualLinesTheAddedOneIsNew()
    {
        string baseline = Frees("a.c", "old();\nfree(p);\n", 1).Written(SarifReport.Write);
        Report report = Frees("a.c", "added();\nfree(p);\nold();\nfree(p);\n", 2).Build(baseline);
        Assert.Equal(2, report.Findings.Single().Place.Line);
    }

    [Fact]
    public void OfTwoFindingsAtOnePlaceTheAddedOneIsNewThoughCitedLinesMoved()
    {
        static Project With(params string[] messages) =>
            messages.Aggregate(new Project().Add("a.c", "return;"), (project, text) => project.ReportAt(project.At("a.c", "return"), text));

        string baseline = With("`p1` from line 3").Written(SarifReport.Write);
        Assert.Equal("`p2` from line 3", With("`p2` from line 3", "`p1` from line 4").Build(baseline).Findings.Single().Finding.Message);
    }

    [Theory]
    [InlineData("[]", "is not a SARIF report")]
    [InlineData("""{"runs": [{"tool": {"driver": {"name": "Triab"}}, "results": [{}]}]}""", "is not a SARIF report")]
    [InlineData("""{"runs": [{"tool": {"driver": {"name": "clang"}}, "results": []}]}""", "was written by 'clang'")]
    public void OtherFilesAreNoBaseline(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new Project().Build(text)).Message);

    [Fact]
    public void AFileCompiledTwiceGivesAFindingOnceAtItsStrongest()
    {
        Project project = Frees("a.c", "free(p);", 1);
        project.Findings.Insert(0, project.Findings[0] with { Certainty = Certainty.Conditional });
        Assert.Equal(Certainty.Certain, project.Build().Findings.Single().Finding.Certainty);
    }

    [Theory]
    [InlineData("free(p); // triab-ignore: double-free the pool allows it", true, null)]
    [InlineData("// triab-ignore: double-free why\n// and more\n\nfree(p);", true, null)]
    [InlineData("/*\n * triab-ignore: double-free why\n */\nfree(p);", true, null)]
    [InlineData("n = 1'000; c = '\"'; free(p); /* triab-ignore: double-free why */", true, null)]
    [InlineData("free(p); // triab-ignore: double-free, says the manual", true, null)]
    [InlineData("free(p); // triab-ignore: memory-leak, double-free why", true, "a.c:1:13: warning: unused triab-ignore: no memory-leak")]
    [InlineData("free(p); // triab-ignore: double-free", true, "gives no reason")]
    [InlineData("g(); // triab-ignore: double-free why\nfree(p);", false, "no double-free is reported on line 1")]
    [InlineData("free(p); // triab-ignore: double_free why", false, "Did you mean 'double-free'?")]
    [InlineData("free(p); // triab-ignore because", false, "names no rule")]
    [InlineData("free(p); s = \"\\\" // triab-ignore: double-free why\";", false, null)]
    [InlineData("s = R\"x(\n// triab-ignore: double-free why\n)x\"; free(p);", false, null)]
    [InlineData("free(p); // do not write triab-ignore: double-free here", false, null)]
    public void CommentsSilenceTheirLine(string source, bool isSilenced, string? warning)
    {
        Report report = Frees("a.c", source, 1).Build();
        Assert.Equal(isSilenced ? (0, 1) : (1, 0), (report.Findings.Count, report.Summary.FindingsIgnored));
        Assert.Equal(warning is null ? 0 : 1, report.Problems.Count);
        Assert.All(report.Problems, problem => Assert.Contains(warning, problem.ToString()));
        Assert.True(report.IsComplete);
    }

    [Fact]
    public void ADisabledRuleHasNoFindingsAndNoUnusedComments()
    {
        Report report = Frees("a.c", "free(p);\n// triab-ignore: double-free why\ng();", 1).Build(baseline: null, Rule.DoubleFree);
        Assert.Empty(report.Findings);
        Assert.Empty(report.Problems);
    }

    private static Project Frees(string name, string source, int count)
    {
        Project project = new Project().Add(name, source);
        return Enumerable.Range(1, count).Aggregate(project, (_, each) => project.ReportAt(project.At(name, "free(", each)));
    }

    private static void AssertHolds(JsonNode released, JsonNode current)
    {
        switch (released)
        {
            case JsonObject members:
                Assert.All(members, member => AssertHolds(member.Value, current[member.Key]));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, current.AsArray().Count);
                Assert.All(items, (item, index) => AssertHolds(item, current[index]));
                break;
            default:
                Assert.Equal(released?.ToJsonString(), current?.ToJsonString());
                break;
        }
    }
}
