using System.Text.RegularExpressions;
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
    public void ClosingLineCountsEverything() => Assert.Equal(
        "2 findings (1 certain, 1 conditional). 2 files analysed, 0 skipped; 4 functions analysed, 0 skipped, 0 cut short.",
        Project.Sample().Build().ClosingLine);
}
