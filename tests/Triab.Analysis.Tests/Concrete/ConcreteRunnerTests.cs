using System.Text.RegularExpressions;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Ir.Passes;
using Triab.Logic.Outcomes;
using Triab.Proving.Concrete;
using Triab.Tests;

namespace Triab.Analysis.Tests.Concrete;

public class ConcreteRunnerTests
{
    private static readonly string Programs = Repository.PathOf("tests/Triab.Analysis.Tests/Concrete/Programs");

    public static TheoryData<string> Files =>
        new(Directory.GetFiles(Programs, "*.tri").Select(Path.GetFileName).Order(StringComparer.Ordinal));

    [Theory, MemberData(nameof(Files))]
    public void OutcomesMatchComments(string name)
    {
        string text = File.ReadAllText(Path.Combine(Programs, name));
        ConcreteOutcomes result = Run(text);
        Assert.Null(result.Limit);
        Assert.Equal(Regex.Matches(text, "// expect: (.*)").Select(match => match.Groups[1].Value).Order(), Lines(result));
    }

    [Fact]
    public void ConsensusIsExact()
    {
        ConcreteOutcomes result = Run(File.ReadAllText(Repository.PathOf("examples/tri/consensus.tri")));
        Assert.Equal(new Rational(970299, 1000000), result.WeightOf(OutcomeTag.Ok));
        Assert.Equal(new Rational(29701, 1000000), result.WeightOf(OutcomeTag.Error));
    }

    [Fact]
    public void TheVectorMayDangle() => Assert.Equal(
        [null, "use-after-free"],
            Run(File.ReadAllText(Repository.PathOf("examples/tri/vector.tri"))).Outcomes.Select(outcome => outcome.Fault));

    [Theory]
    [InlineData("x := 0; { assume x == 0; } + { assume !(x == 0); }", "det nondet prob")]
    [InlineData("x := 0; { assume x == 0; } + { assume x == 1; }", "nondet")]
    [InlineData("x := malloc();", "nondet")]
    [InlineData("{ } +[0.3] { }", "nondet prob")]
    [InlineData("proc f() { { } + { } } f();", "nondet")]
    [InlineData("proc unused() { { } + { } } skip;", "det nondet prob")]
    public void AProgramHasAMeaningInSomeAlgebras(string text, string algebras) => Assert.Equal(
        algebras.Split(' '),
        OutcomeAlgebra.All.Where(algebra => Record.Exception(() => Totality.Check(Entry(text), algebra)) is not InputException)
            .Select(a => a.Name));

    [Fact]
    public void ALimitLeavesItsWeightUnexplored()
    {
        ConcreteOutcomes counting = Run("n := 0; go := 1; while go { { n := n + 1; } +[1/2] { go := 0; } }", new(States: 10));
        Assert.Equal(("states", new Rational(1, 1024), 10), (counting.Limit, counting.Unexplored, counting.Outcomes.Count));
        ConcreteOutcomes spinning = Run("{ while true { } } +[1/3] { skip; }", new(Steps: 1000));
        Assert.Equal(
            ("steps", new Rational(1, 3), new Rational(2, 3)), (spinning.Limit, spinning.Unexplored, spinning.WeightOf(OutcomeTag.Ok)));
        Assert.Equal("call depth", Run("proc main() { main(); }").Limit);
    }

    [Fact]
    public void MergingStatesAgreesWithFollowingEveryPathOfTheSsaForm()
    {
        foreach (int seed in Seeds.Take(quick: 300))
        {
            bool weighted = seed % 2 == 0;
            OutcomeAlgebra algebra = weighted ? OutcomeAlgebra.Probabilistic : OutcomeAlgebra.Nondeterministic;

            // Arithmetic on addresses would depend on where cells lie.
            var generator = new TriGenerator(seed)
            {
                Heap = seed % 3 > 0,
                Arithmetic = seed % 3 == 0,
                Choices = !weighted,
                WeightedChoices = weighted,
                Procedures = seed % 5 / 4,
                Statements = 4,
            };
            string text = generator.Generate();
            ConcreteOutcomes merged = ConcreteRunner.Run(Entry(text), [0, 1, 0], algebra);
            if (merged.Limit is null && FollowEveryPath(Entry(text), algebra) is { } expected)
            {
                Assert.True(expected.SequenceEqual(Lines(merged)),
                    $"{text}\n{string.Join('\n', expected)}\n\n{string.Join('\n', Lines(merged))}");
            }
        }
    }

    /// <summary>Null if there are too many paths.</summary>
    private static IEnumerable<string> FollowEveryPath(Function entry, OutcomeAlgebra algebra)
    {
        Pipeline.PrepareForAnalysis(entry.Module);
        var start = new Machine(entry.Module);
        start.Start(entry, [0, 1, 0]);
        Stack<(Machine, Rational)> pending = new([(start, Rational.One)]);
        List<ConcreteOutcome> ends = [];
        for (int choices = 0; choices < 5000 && pending.TryPop(out (Machine Machine, Rational Weight) path); choices++)
        {
            if (path.Machine.RunToChoice() is { } result)
            {
                ends.AddRange(result.Status == RunStatus.Infeasible ? [] : [ConcreteOutcome.Of(
                    result, path.Machine.Memory) with { Weight = path.Weight }]);
                continue;
            }

            (Rational first, Rational second) = algebra.Split(Totality.ProbabilityOf(path.Machine.PendingChoice)).Value;
            Machine other = path.Machine.Clone();
            path.Machine.Take(first: true);
            other.Take(first: false);
            pending.Push((path.Machine, path.Weight * first));
            pending.Push((other, path.Weight * second));
        }

        IEnumerable<ConcreteOutcome> sums = ends.GroupBy(end => end.Describe())
            .Select(same => same.Aggregate((sum, end) => sum with { Weight = algebra.Add(sum.Weight, end.Weight).Value }));
        return pending.Count > 0 ? null : Lines(new(algebra, [.. sums], Rational.Zero, null));
    }

    private static Function Entry(string text) => TriReader.Read(text, "t.tri").Functions.Single(function => function.Name == "main");

    private static ConcreteOutcomes Run(string text, RunLimits limits = null) =>
        ConcreteRunner.Run(Entry(text), [], Totality.Infer(Entry(text)), limits);

    private static IEnumerable<string> Lines(ConcreteOutcomes result) =>
        result.Outcomes.Select(outcome => $"{outcome.Tag} {outcome.Weight} {outcome.Describe()}").Order();
}
