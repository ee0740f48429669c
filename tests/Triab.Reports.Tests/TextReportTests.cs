using System.Text.RegularExpressions;
using Triab.Engine;
using Triab.Findings;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Reports.Tests;

public sealed class TextReportTests
{
    [Fact]
    public void FindingsShowTheirLineAndTrace() => Assert.Equal("""
        src/queue.c:4:18: error: `node->next` is read after `drop` freed it [use-after-free]
            4 |     return node->next;
              |                  ^~~~
          In `skip`:
            1. `drop` is called (src/queue.c:3:5)
               | drop(node);
              2. freed here (src/list.c:3:2)
                 | free(node);
            3. read here (src/queue.c:4:18)

        src/queue.c:11:9: warning: `name` is never freed [memory-leak]
           11 |         return -1;
              |         ^~~~~~
          In `add`, when `job < 0`:
            1. allocated here (src/queue.c:9:18)
               | char *name = malloc(8);
            2. `job < 0` is true (src/queue.c:10:9)
               | if (job < 0)
            3. lost here (src/queue.c:11:9)
          Certain when called from `main`:
            1. `add` is called (src/queue.c:15:25)
               | int main(void) { return add(-1); }
              2. allocated here (src/queue.c:9:18)
                 | char *name = malloc(8);
              3. `job < 0` is true (src/queue.c:10:9)
                 | if (job < 0)
              4. lost here (src/queue.c:11:9)


        """, Project.Sample().Text());

    [Fact]
    public void AProblemMatcherSeesEachFindingOnce()
    {
        MatchCollection matches = Regex.Matches(Project.Sample().Text(), @"^(.*?):(\d+):(\d+):\s+(\w+):", RegexOptions.Multiline);
        Assert.Equal(["src/queue.c:4:18: error:", "src/queue.c:11:9: warning:"], matches.Select(match => match.Value));
    }

    [Fact]
    public void ColourChangesNoText()
    {
        string coloured = Project.Sample().Text(usesColour: true);
        Assert.Contains("\e[1;31merror:", coloured);
        Assert.Equal(Project.Sample().Text(), Regex.Replace(coloured, "\e\\[[0-9;]*m", ""));
    }

    [Theory]
    [InlineData("crlf")]
    [InlineData("cr")]
    [InlineData("bom")]
    [InlineData("latin-1")]
    [InlineData("no-final-newline")]
    public void SavedFormChangesNothing(string form)
    {
        static string TextFor(string form)
        {
            Project project = new Project().Add("a.c", SavedForms.Save("/* é */\tfree(p);\n/* ü */ free(q);\n", form));
            return project.ReportAt(project.At("a.c", "free(p")).ReportAt(project.At("a.c", "free(q")).Text();
        }

        Assert.StartsWith("a.c:1:9:", TextFor(form));
        Assert.Equal(TextFor("plain"), TextFor(form));
    }

    [Fact]
    public void CaretStandsUnderWideLettersAndTabs()
    {
        Project project = new Project().Add("a.c", "\t/*日本*/\tfree(p);");
        string[] lines = project.ReportAt(project.At("a.c", "free")).Text().Split('\n');
        Assert.Equal("    1 |     /*日本*/    free(p);", lines[1]);
        Assert.Equal("      |                 ^~~~", lines[2]);
    }

    [Fact]
    public void SourceTextCannotActOnTheTerminal()
    {
        Project project = new Project().Add("a\n\e.c", "/*\e[2J\u202E\u009B*/ free(p);");
        string text = project.ReportAt(project.At("a\n\e.c", "free"), "`\e]0;x\a`").Text();
        Assert.StartsWith("a<U+000A><U+001B>.c:1:12: error: `<U+001B>]0;x<U+0007>`", text);
        Assert.Contains("/*<U+001B>[2J<U+202E><U+009B>*/", text);
        Assert.DoesNotContain(text, letter => char.IsControl(letter) && letter != '\n');
    }

    [Fact]
    public void ALongLineIsCutAroundTheFault()
    {
        Project project = new Project().Add("a.c", $"{new string(';', 100_000)}free(p){new string(';', 100_000)}");
        string[] lines = project.ReportAt(project.At("a.c", "free")).Text().Split('\n');
        Assert.InRange(lines[1].Length, 100, 200);
        Assert.Equal(lines[1].IndexOf("free", StringComparison.Ordinal), lines[2].IndexOf('^'));
    }

    [Fact]
    public void AFindingWithNoLocationIsStillShown() =>
        Assert.Equal("<unknown>: error: freed twice [double-free]\n  In `f`.\n\n", new Project().ReportAt(default).Text());

    [Fact]
    public void ClosingLineSetsFailedAllocationsApart()
    {
        Project project = Project.Sample();
        project.Findings[0] = project.Findings[0] with { NeedsAllocationFailure = true };
        Assert.StartsWith(
            "2 findings (1 certain, 1 conditional), 1 without a failed allocation and 1 with one.", project.Build().ClosingLine);
    }

    [Theory]
    [InlineData("if (c == 'o')", "==", "c == 111", 0, 0, "c == 'o'")]
    [InlineData("if (n >= LIMIT\n    && m)", ">=", "n >= 8", 0, 0, "n >= LIMIT")]
    [InlineData("if (!(flags & ns::DEEP))", "& ns", "!(flags & 0x40)", 0, 0, "!(flags & ns::DEEP)")]
    [InlineData("if (n == LIMIT + 1)", "==", "n == 9", 0, 0, "n == 9")]
    [InlineData("if (n == LIMIT\n    + 1)", "==", "n == 9", 0, 0, "n == 9")]
    [InlineData("if (IS_FULL(n))", "IS_FULL", "n == 9", 0, 0, "n == 9")]
    [InlineData("case A: break;\ncase B: /* or */\ncase ' ': {\n    int n;\n    use(c);", "use", "c == 32", 1, 2, "c == ' '")]
    [InlineData("case A:\n#ifdef X\ncase B:\n#endif\n    use(c);", "use", "c == 1", 0, 1, "c == 1")]
    [InlineData("case A: break;\nON(B) use(c);", "use", "c == 2", 0, 1, "c == 2")]
    public void ANumberIsSpeltAsInTheSourceOnlyIfThatIsPlain(string source, string at, string test, int label, int labels, string shown)
    {
        Project project = new Project().Add("a.c", source);
        SourceLocation location = project.At("a.c", at);
        project.Report(
            Rule.DoubleFree, "bad", new TraceStep(location, "f", 0, $"assuming `{test}`") { Literal = new(test, location, label, labels) });
        project.Findings[0] = project.Findings[0] with { Condition = $"`{test}`" };

        Finding finding = project.Build().Findings[0].Finding;
        Assert.Equal(($"`{shown}`", $"assuming `{shown}`"), (finding.Condition, finding.Flows[0].Steps[0].Message));
    }

    [Fact]
    public void ClosingLineCountsEverything() => Assert.Equal(
        "2 findings (1 certain, 1 conditional). 2 files analysed, 0 skipped; 4 functions analysed, 0 skipped, 0 cut short.",
        Project.Sample().Build().ClosingLine);
}
