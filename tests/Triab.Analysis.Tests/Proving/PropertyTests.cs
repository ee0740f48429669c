using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving;
using Triab.Proving.Concrete;
using Triab.Proving.Paths;
using Triab.Proving.Triples;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Analysis.Tests.Proving;

/// <summary>Random <c>.tri</c> programs, against the concrete interpreter.</summary>
public sealed class PropertyTests(ITestOutputHelper output)
{
    /// <summary>A case is one triple on one model of its precondition, with one allocator and a frame.</summary>
    [Fact]
    public void EveryTripleIsValid()
    {
        int wanted = Seeds.Take(2000).Count();
        (int cases, int withErrors, int seed) = (0, 0, 0);
        for (; cases < wanted; seed++)
        {
            string text = new TriGenerator(seed)
            {
                Arithmetic = false,
                Choices = seed % 3 == 0,
                WeightedChoices = seed % 3 == 1,
                Procedures = seed % 5 == 0 ? 1 : 0,
                Statements = 4,
            }.Generate();
            Module module = Programs.Tri(text);
            FunctionSummary summary =
                Summarizer.Summarize([module], module.Function("main"), new() { IsSinglePath = seed % 4 == 0 }, default);
            var random = new Random(seed);

            // The oracle matches outcomes by brute force, which takes minutes for the few triples that have hundreds.
            foreach (WrittenTriple triple in summary.Triples.Where(triple => triple.Outcomes.Count <= 32))
            {
                bool? holds = new TripleOracle(summary.Function, triple, summary.Algebra == OutcomeAlgebra.Probabilistic, random)
                    .HoldsOnSomeModel();
                Assert.False(holds == false, $"seed {seed}\n{text}\n{triple.Precondition}\n{WrittenOutcome.Join(triple.Outcomes)}");
                cases += holds == true ? 1 : 0;
                withErrors += holds == true && triple.Outcomes.Any(outcome => outcome.Tag == "error") ? 1 : 0;
            }
        }

        output.WriteLine($"{cases} triples of {seed} programs, {withErrors} with an error");
        Assert.InRange(withErrors, cases / 10, cases - (cases / 10));
    }

    [Fact]
    public void OddsBoundTheConcreteProbabilities()
    {
        int exact = 0;
        int[] seeds = [.. Seeds.Take(200)];
        foreach (int seed in seeds)
        {
            string text = Closed(new TriGenerator(seed) { WeightedChoices = true, Arithmetic = false, Procedures = seed % 2 });
            Module module = Programs.Tri(text);
            ConcreteOutcomes run = ConcreteRunner.Run(module.Function("main"), [], OutcomeAlgebra.Probabilistic);
            Chances odds =
                Odds.Compute([module], module.Function("main"), new Dictionary<string, FailureRate>(), Odds.DefaultRounds, default).Overall;
            (Rational ok, Rational error) = (run.WeightOf(OutcomeTag.Ok), run.WeightOf(OutcomeTag.Error));
            bool isBounded = odds.Error.Min <= error && error <= odds.Error.Max && odds.Ok.Min + odds.Leak.Min <= ok
                && ok <= odds.Ok.Max + odds.Leak.Max;
            Assert.True(isBounded || run.Outcomes.Count == 0, $"seed {seed}: {ok} and {error} against {odds}\n{text}");
            exact += odds.Error.Min == odds.Error.Max ? 1 : 0;
        }

        output.WriteLine($"{exact} of {seeds.Length} exact");
        Assert.True(exact > seeds.Length / 2, $"{exact}");
    }

    [Fact]
    public void NoProgramThatCanFailIsCalledSafe()
    {
        List<Verdict> verdicts = [];
        foreach (int seed in Seeds.Take(60))
        {
            string text = Closed(new TriGenerator(seed) { Choices = true, FreeLoops = true, Stops = seed % 2 == 0, Arithmetic = false });
            Module module = Programs.Tri(text);
            verdicts.Add(Programs.Verify(module).Verdict);
            if (verdicts[^1] == Verdict.Safe)
            {
                ConcreteOutcomes run =
                    ConcreteRunner.Run(module.Function("main"), [], OutcomeAlgebra.Nondeterministic, new RunLimits(20_000, 200));
                Assert.True(run.Outcomes.All(outcome => outcome.Tag == OutcomeTag.Ok), $"seed {seed}\n{text}");
            }
        }

        output.WriteLine(string.Join(", ", verdicts.CountBy(verdict => verdict)));
        Assert.Contains(Verdict.Safe, verdicts);
    }

    private static string Closed(TriGenerator generator) => generator.Generate().Replace(
        "proc main(a, b, c) {", "proc main() { a := alloc(); b := alloc(); c := a; [a] := b; [b] := a;", StringComparison.Ordinal);
}
