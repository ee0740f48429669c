using Triab.Ir;

namespace Triab.Bench.Tests;

public sealed class LabelTests : BenchScratch
{
    private const string Null = "null-dereference";

    [Fact]
    public void SaysWhatHasBecomeOfEachLabel()
    {
        WriteProject("p", """
            #include <stdlib.h>
            void kept(int *p) { free(p); free(p); }
            void lost(void) {}
            void left(int *p) { free(p); *p = 1; }
            void fresh(int *p) { free(p); free(p); }
            """);
        string list = Write("list.tsv", string.Join(
            '\n',
            "project\tfile\tline\tfunction\trule\tlabel\torigin\tcause",
            "p\ta.c\t2\tkept\tdouble-free\tTRUE\t\tfirst",
            "p\ta.c\t3\tlost\tdouble-free\ttrue\t\tsecond",
            "p\ta.c\t3\tlost\tmemory-leak\tfalse\t\tthird",
            "p\ta.c\t4\tleft\tuse-after-free\tfalse\t\tfourth"));

        string report = Run("labelled", Root, "--list", list);

        Assert.Contains("| All | 3 | 1 of 2 | 1 of 2 | 0 of 0 | 1 | 0 |", report);
        Assert.Contains("True causes lost:\n  p a.c:3 double-free in lost: second\n", report);
        Assert.Contains("False findings left:\n  p a.c:4 use-after-free in left: fourth\n", report);
        Assert.Contains("Unlabelled findings:\n  p a.c:5 double-free in fresh: ", report);
        Assert.Throws<InputException>(() => Run("labelled", Root, "--list", list, "--only", "absent"));
    }

    [Fact]
    public void AnyFindingOfASharedCauseKeepsIt()
    {
        Label[] labels = [At(10, origin: 1), At(20, origin: 1)];

        Assert.True(Assert.Single(LabelMatching.Of(labels, [Found(20)]).Causes).IsReported);
        Assert.True(Assert.Single(LabelMatching.Of(labels, [Found(30, through: 1)]).Causes).HasMoved);
        Assert.False(Assert.Single(LabelMatching.Of(labels, [Found(30, through: 2)]).Causes).IsReported);
    }

    [Fact]
    public void OneFindingKeepsOneCause()
    {
        var matching = LabelMatching.Of([At(10, origin: 1), At(20, origin: 2)], [Found(20, through: 1)]);

        Assert.Equal([false, true], matching.Causes.Select(cause => cause.IsReported));
    }

    [Fact]
    public void AFalseFindingThatMovesInItsFunctionIsLeftAndHidesNoOther()
    {
        var matching = LabelMatching.Of([At(10, origin: null) with { Verdict = Verdict.False }], [Found(11), Found(12)]);

        Assert.True(Assert.Single(matching.Causes).HasMoved);
        Assert.Equal(12, Assert.Single(matching.Unlabelled).Place.Line);
    }

    [Fact]
    public void EveryListedTrueFindingHasAnOrigin()
    {
        IReadOnlyList<Label> labels = Label.ReadList(Path.Combine(AppContext.BaseDirectory, "data", "labelled-findings.tsv"));

        Assert.NotEmpty(labels);
        Assert.All(labels.Where(label => label.Verdict == Verdict.True), label => Assert.NotNull(label.Origin));
    }

    private static Label At(int line, int? origin) =>
        new("p", new Place("a.c", line), "f", Null, Verdict.True, origin is { } start ? new Place("a.c", start) : null, "");

    private static Warning Found(int line, int through = 99) => new(Null, new Place("a.c", line), "f", "", [new Place("a.c", through)]);
}
