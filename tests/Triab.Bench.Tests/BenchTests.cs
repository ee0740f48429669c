using Triab.Ir;

namespace Triab.Bench.Tests;

public sealed class BenchTests : BenchScratch
{
    private const string Correct = """
        #include <stdlib.h>
        int sum(int n) {
            int *p = malloc(sizeof *p);
            if (p == NULL) return 0;
            *p = n;
            n += *p;
        #ifdef NEVER
            free(p);
        #endif
            free(p);
            return n;
        }
        """;

    private const string Leaking = """

        void forget(void) { void *p = malloc(1); (void)p; }
        """;

    [Fact]
    public void PlantsInCompiledCodeAndKeepsEachToolsResults()
    {
        Run("plant", Write("a.c", Correct), "--keep", PathOf("kept"), "--tools", "clang,gcc");
        string report = Run("rerun", PathOf("kept"), "--tools", "triab");

        Assert.Contains("| dropped-free | 1 | 1 | 1 | 1 | 1 |", report);
        Assert.Contains("| doubled-free | 1 | 1 | 1 | 1 | 1 |", report);
        Assert.Contains("| use-after-free | 1 | 1 | 1 | 1 | 1 |", report);

        // Clang takes it that malloc succeeds.
        Assert.Contains("| dropped-null-test | 1 | 1 | 1 | 0 | 1 |", report);
        Assert.Contains("{ free(p); free(p); }", Read("kept/doubled-free-01/a.c").Split('\n')[9]);
    }

    [Fact]
    public void OnlyANewFindingOfTheRightKindCounts()
    {
        var file = new Variant(new Source("/a.c", "/", []), "/a.ll");
        var site = new Site("site", Fault.DroppedFree, 7, "", ["f"], file, file);
        Alarm old = new("memory-leak", "a.c", 20);

        Assert.False(site.IsAmong([old, new("double-free", "a.c", 7)], () => [old]));
        Assert.True(site.IsAmong([old, old], () => [old]));
        Assert.False((site with { Fault = Fault.DoubledFree }).IsAmong([new("double-free", "a.c", 8)], () => []));
    }

    [Fact]
    public void ComparesEveryToolOnOneProgram()
    {
        string report = Run("compare", Write("a.c", Correct + Leaking));

        Assert.Matches(@"\| triab, no cache \|.* MB \| 1 \| 100.0% \| 0 \|", report);
        Assert.Matches(@"\| clang-22 --analyze \|.* MB \| 1 \|  \| 0 \|", report);
        Assert.Matches(@"\| gcc -fanalyzer \|.* MB \| 1 \|  \| 0 \|", report);
    }

    [Fact]
    public void EveryCopyIsAnalysed() =>
        Assert.Matches(@"\| 3 \| 39 \|.* MB \| 3 \|", Run("scale", Write("a.c", Correct + Leaking), "--copies", "3"));

    [Fact]
    public void AProgramIsStoppedAtItsLimit() => Assert.True(Meter.Run(["sh", "-c", "while :; do :; done"], limitSeconds: 1).HitLimit);

    [Fact]
    public void ADirectoryInUseIsLeftAlone()
    {
        Assert.Throws<InputException>(() => Run("plant", Write("a.c", Correct), "--keep", Root));
        Assert.Equal(Correct, Read("a.c"));
    }
}
