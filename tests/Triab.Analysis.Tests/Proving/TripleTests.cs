using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Paths;
using Triab.Proving.Triples;
using Triab.Tests;

namespace Triab.Analysis.Tests.Proving;

/// <summary>The logic's worked examples.</summary>
public sealed class TripleTests
{
    [Fact]
    public void TwoBranchesShareOnePrecondition()
    {
        List<string> triples = Triples(Programs.Tri("{ [x] := 1; } + { [y] := 2; }"));
        Assert.Equal(9, triples.Count);
        Assert.Equal("x |-> A * y |-> B => ok: x |-> 1 * y |-> B (+) ok: x |-> A * y |-> 2", triples[0]);
        Assert.Equal(triples[0], Triples(Compiled.Prepared(Programs.PathOf("Cases/entries.c"), "clang-14"), "either")[0]);
    }

    [Fact]
    public void MallocHasTwoOutcomes() => Assert.Equal(
        ["emp => ok: x' == A && A |-> 1 (+) error (null-dereference, line 1): emp"],
        Triples(Programs.Tri("x := malloc(); [x] := 1;")));

    [Fact]
    public void FreeingTwiceAlwaysFails() => Assert.Equal(
        [
            "x |-> _ => error (double-free, line 1): freed(x)",
            "x == null => error (null-dereference, line 1): emp",
            "freed(x) => error (double-free, line 1): freed(x)",
        ],
        Triples(Programs.Tri("free(x); free(x);")));

    [Fact]
    public void PushBackMayMoveTheBuffer()
    {
        Module vector = Programs.Example("tri/vector.tri");
        Assert.Equal(
            [
                "v |-> A * A |-> B => ok: y' == C && v |-> C * C |-> _ * freed(A) (+) ok: v |-> A * A |-> B",
                "v |-> null => error (null-dereference, line 9): v |-> null (+) ok: v |-> null",
                "v |-> A * freed(A) => error (double-free, line 9): v |-> A * freed(A) (+) ok: v |-> A * freed(A)",
                "v == null => error (null-dereference, line 8): emp (+) ok: emp",
                "freed(v) => error (use-after-free, line 8): freed(v) (+) ok: freed(v)",
            ],
            Triples(vector, "push_back"));
        const string Dangles = "v |-> A * A |-> _ => error (use-after-free, line 20): v |-> B * B |-> _ * freed(A)";
        Assert.Contains($"{Dangles} (+) ok: x' == A && v |-> A * A |-> 1", Triples(vector, "update_first"));
        Assert.Contains($"{Dangles} (+) anything", Triples(vector, "update_first", isSinglePath: true));
    }

    [Fact]
    public void ConsensusNeedsThreeMessages()
    {
        Module consensus = Programs.Example("tri/consensus.tri");
        Assert.Equal("p |-> A => [99/100] ok: p |-> v (+) [1/100] error (line 7): p |-> A", Triples(consensus, "broadcast")[0]);
        Assert.Equal(
            ["A == B", "A != B && A == C", "A != B && A != C && B == C", "A != B && A != C && B != C"],
            Summarize(consensus, "decide").Where(triple => triple.HasValidInputs).Select(triple => triple.Precondition.Split(" && p1")[0]));
        WrittenTriple all = Summarize(consensus, "vote")[0];
        Assert.Equal("v1 == v2", all.Precondition);
        Assert.Equal(["970299/1000000", "9801/1000000", "99/10000", "1/100"], all.Outcomes.Select(outcome => $"{outcome.Weight}"));
        Assert.Matches(@"^v1 == v2 => \[970299/1000000\] ok: result == A.*A \|-> v1.* \(\+\) \[29701/1000000\] anything$",
            Triples(consensus, "vote", true)[0]);
    }

    [Theory]
    [InlineData("tri/consensus.tri")]
    [InlineData("logic/consensus.c")]
    public void ConsensusHasExactOdds(string example)
    {
        Module module = Programs.Example(example);
        var ok = new Rational(970299, 1000000);
        OddsResult odds = Odds.Compute(
            [module], module.Function("vote"), new Dictionary<string, FailureRate> { ["malloc"] = new(new(1, 100)) }, 1, default);
        Assert.Equal(new Chances(new(ok, ok), new(1 - ok, 1 - ok), default), odds.Overall);
    }

    /// <summary>A function's first line ends in <c>// odds: OK ERROR LEAK</c>, each a figure or <c>MIN..MAX</c>.</summary>
    [Fact]
    public void OddsMatchComments()
    {
        string path = Programs.PathOf("Cases/odds.c");
        Module module = Compiled.Prepared(path, "clang-22");
        Dictionary<string,
            FailureRate> rates = new() { ["malloc"] = new(new(1, 2)), ["transmit"] = new(new(1, 3)), ["reserve"] = new(new(1, 4)) };
        rates["connect_to"] = new(new(1, 5));
        static string Show(Bounds bounds) => bounds.Min == bounds.Max ? $"{bounds.Min}" : $"{bounds.Min}..{bounds.Max}";
        string[] lines = [.. File.ReadLines(path).Where(line => line.Contains("// odds: ", StringComparison.Ordinal))];
        Assert.NotEmpty(lines);
        Assert.All(lines, line =>
        {
            Chances odds = Odds.Compute([module], module.Function(line.Split(' ', '(')[1]), rates, rounds: 3, default).Overall;
            Assert.Equal(line.Split("// odds: ")[1], $"{Show(odds.Ok)} {Show(odds.Error)} {Show(odds.Leak)}");
        });
    }

    [Theory]
    [InlineData("length", "ls(n, NULL) => (ok: ls(n, NULL) * true) or (nothing)")]
    [InlineData("drop", "ls(l, NULL, next) => (ok: freed(l) * true) or (ok: ls(l, NULL) * true) or (nothing)")]
    public void ALoopOverAListGetsTheInvariantRule(string name, string first) =>
        Assert.Equal(first, Triples(Compiled.Prepared(Programs.PathOf("Cases/entries.c"), "clang-22"), name)[0]);

    private static IReadOnlyList<WrittenTriple> Summarize(Module module, string name, bool isSinglePath = false) =>
        Summarizer.Summarize([module], module.Function(name), new() { IsSinglePath = isSinglePath }, default).Triples;

    private static List<string> Triples(Module module, string name = "main", bool isSinglePath = false) =>
        [.. Summarize(module, name, isSinglePath).Select(triple => $"{triple.Precondition} => {WrittenOutcome.Join(triple.Outcomes)}")];
}
