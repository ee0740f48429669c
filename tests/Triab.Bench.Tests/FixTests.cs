using Triab.Ir;

namespace Triab.Bench.Tests;

public sealed class FixTests : BenchScratch
{
    private const string Headings = "project\tcommit\thalf\trule\tfile\tfunction\tbefore\tafter\twith\tnote\n";

    private const string Freeing = """
        #include <stdlib.h>
        void release(int *p) { free(p); }
        """;

    private const string Twice = Freeing + "\nvoid f(int *p) { free(p); release(p); }";
    private const string Once = Freeing + "\nvoid f(int *p) { release(p); }";
    private const string NullRead = Freeing + "\nint f(int *p) { if (p) return 0; return *p; }";

    [Fact]
    public void AFixIsFoundOnlyIfAFindingOfItsKindInItsFunctionGoesAway()
    {
        string list = Headings
            + Add("found", "tuning", Twice, Once)
            + Add("stays", "tuning", Twice, Twice)
            + Add("kind", "tuning", NullRead, Once)
            + Add("place", "tuning", Once + "\nvoid g(int *p) { free(p); free(p); }", Once);

        string report = Run("fixes", Root, "--list", Write("list.tsv", list));

        Assert.Contains("| Uses after free, double frees | 4 | 1 | 1 |", report);
        Assert.Contains("| Missed because a run did not finish | 4 | 0 | 0 |", report);
        Assert.Contains("p-stays use-after-free a.c:3 in f: a note [reported after the fix too]\n", report);
        Assert.Contains("p-kind use-after-free a.c:3 in f: a note\n", report);
        Assert.Contains("p-place use-after-free a.c:3 in f: a note\n", report);
        Assert.DoesNotContain("p-found", report);
    }

    [Fact]
    public void TheSealedHalfGivesTotalsAlone()
    {
        string list = Write("list.tsv", Headings + Add("open", "tuning", Once, Once) + Add("hidden", "sealed", Once, Once));

        string report = Run("fixes", Root, "--list", list, "--half", "sealed", "--tools", "triab");

        Assert.Contains("| These four kinds | 1 | 0 |", report);
        Assert.DoesNotContain("p-", report);
        Assert.Throws<InputException>(() => Run("fixes", Root, "--list", list, "--half", "sealed", "--only", "p-hidden"));
    }

    [Fact]
    public void DescriptorLeaksAndLockFaultsHaveRowsOfTheirOwn()
    {
        const string Opening = "#include <stdio.h>\n\nvoid f(void) { FILE *log = fopen(\"log\", \"w\"); ";
        string list = Headings
            + Add("stream", "tuning", Opening + "}", Opening + "if (log) fclose(log); }", "resource-leak")
            + Add("lock", "tuning", Twice, Once, "lock-misuse");

        string report = Run("fixes", Root, "--list", Write("list.tsv", list), "--tools", "clang");

        Assert.Contains("| Descriptor leaks | 1 | 1 |", report);
        Assert.Contains("| Lock faults | 1 | 0 |", report);
        Assert.Contains("| These four kinds | 0 | 0 |", report);
    }

    [Fact]
    public void CodeThatDoesNotCompileAfterTheFixIsNoSuccess()
    {
        string report = Run("fixes", Root, "--list", Write("list.tsv", Headings + Add("broken", "tuning", Twice, "not C")));

        Assert.Contains("| These four kinds | 1 | 0 | 0 |", report);
        Assert.Contains("| Missed because a run did not finish | 1 | 1 | 1 |", report);
    }

    [Theory]
    [InlineData("", "no fix")]
    [InlineData("p\tc\ttuning\tmemory-leak\ta.c\tf\t1-2\t1-2", "compile_commands.json is missing")]
    [InlineData("p\tc\topen\tmemory-leak\ta.c\tf\t1-2\t1-2", "list.tsv:2: the column 'half'")]
    [InlineData("p\tc\ttuning\tleak\ta.c\tf\t1-2\t1-2", "list.tsv:2: the column 'rule'")]
    [InlineData("p\tc\ttuning\tmemory-leak\ta.c\tf\t2-1\t1-2", "list.tsv:2: the column 'before'")]
    [InlineData("p\tc\ttuning\tmemory-leak\ta.c\tf\t1-2", "list.tsv:2: the column 'after'")]
    public void ABadListIsRefused(string row, string message)
    {
        string list = Write("list.tsv", Headings + row);

        Assert.Contains(message, Assert.Throws<InputException>(() => Run("fixes", Root, "--list", list)).Message);
    }

    [Fact]
    public void OfTheListedFixesOnlyTheSealedOnesHaveNoNote()
    {
        IReadOnlyList<Fix> fixes = Fix.ReadList(Path.Combine(AppContext.BaseDirectory, "data", "fixes.tsv"));

        Assert.True(fixes.Count >= 80);
        Assert.All(fixes, fix => Assert.Equal(fix.Half == SetHalf.Sealed, fix.Note.Length == 0));
    }

    [Fact]
    public void APeersNotesAreTheTraceOfTheWarningBeforeThem()
    {
        IReadOnlyList<Warning> warnings = PeerOutput.Read("""
            src/a.c:4:2: warning: Dereference of undefined pointer value [core.NullDereference]
            src/a.c:9:1: note: Calling 'g'
            src/a.c:5:2: warning: unused variable 'x' [-Wunused-variable]
            src/a.c:1:1: note: expanded from macro 'X'
            src/a.c:6:2: warning: Called C++ object pointer is null [core.CallAndMessage]
            """);

        Assert.Equal([new("uninitialized-read", "a.c", 4), new("null-dereference", "a.c", 6)], warnings.Select(each => each.Alarm));
        Assert.Equal([new Place("a.c", 9)], warnings[0].Trace);
        Assert.Empty(warnings[1].Trace);
    }

    /// <summary>Writes the fix's directory, and gives its row.</summary>
    private string Add(string commit, string half, string before, string after, string rule = "use-after-free")
    {
        WriteProject($"p-{commit}/before", before);
        WriteProject($"p-{commit}/after", after);
        return $"p\t{commit}\t{half}\t{rule}\ta.c\tf\t3-3\t3-3\t\ta note\n";
    }
}
