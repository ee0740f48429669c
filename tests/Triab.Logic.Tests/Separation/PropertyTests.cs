using Triab.Logic.Separation;
using Triab.Tests;
using Xunit.Abstractions;
using static Triab.Logic.Tests.Separation.Heaps;

namespace Triab.Logic.Tests.Separation;

/// <summary>Each property returns whether its case had anything to check, so that a generator gone trivial fails the test.</summary>
public class PropertyTests(ITestOutputHelper output)
{
    [Fact]
    public void SatisfiabilityIsExact() => ForAll((heaps, oracle) =>
    {
        SymbolicHeap heap = heaps.Next(mostPieces: 4);
        bool expected = oracle.ModelsOf(heap).Any();
        Assert.True(expected == heap.IsSatisfiable(heaps.Meaning), Show(heap));
        return expected;
    });

    [Fact]
    public void EntailmentIsSoundAndCompleteOnPlainLists() => ForAll(
        (heaps, oracle) =>
        {
            SymbolicHeap left = heaps.Next(mayBeOpen: true);
            SymbolicHeap goal = heaps.GoalFor(left);
            Model counter = oracle.CounterModel(left, goal);
            Assert.True(counter is null == Entailment.Decide(left, goal, heaps.Meaning), $"{Show(left)} |= {Show(goal)}; {counter}");
            return counter is null && left.IsSatisfiable(heaps.Meaning);
        },
        NodeShape.Cell);

    [Fact]
    public void EntailmentIsSoundWithShapesAndExistentials() => ForAll((heaps, oracle) =>
    {
        SymbolicHeap left = heaps.Next();
        SymbolicHeap goal = heaps.Quantify(heaps.GoalFor(left), 'A');
        return Entailment.Holds(left, goal, heaps.Meaning) && IsValid(oracle, left, goal);
    });

    [Fact]
    public void FramesAreSound() => ForAll((heaps, oracle) =>
    {
        SymbolicHeap left = heaps.Next(mostPieces: 2);
        SymbolicHeap goal = heaps.Quantify(heaps.GoalFor(left), 'A');
        left = left.Star(heaps.Next(mostPieces: 1));
        return Entailment.InferFrame(left, goal, heaps.Meaning) is { } cases
            && IsValid(oracle, left, [.. cases.Select(found => goal.Substitute(found.Witnesses).Star(found.Frame))]);
    });

    [Fact]
    public void TriAbductionIsSoundAndSymmetric() => ForAll((heaps, oracle) =>
    {
        (SymbolicHeap left, SymbolicHeap right) = (heaps.Quantify(heaps.Next(mostPieces: 2), 'A'), heaps.Next(mostPieces: 2));
        IReadOnlyList<TriAbductionAnswer> answers = TriAbduction.Solve(left, right, heaps.Meaning);
        IReadOnlyList<TriAbductionAnswer> swapped = TriAbduction.Solve(right, left, heaps.Meaning);
        bool AreEquivalent(SymbolicHeap a, SymbolicHeap b) =>
            Entailment.Holds(a.Body, b.Body, heaps.Meaning) && Entailment.Holds(b.Body, a.Body, heaps.Meaning);
        foreach ((SymbolicHeap common, SymbolicHeap leftFrame, SymbolicHeap rightFrame) in answers)
        {
            Assert.True(IsValid(oracle, common.Body, left.Star(leftFrame)) && IsValid(oracle, common.Body, right.Star(rightFrame)));
            Assert.True(swapped.Any(other => AreEquivalent(common, other.Common)), $"{Show(left)} ; {Show(right)} gives {Show(common)}");
        }

        return answers.Count > 0;
    });

    /// <summary>Fails on a counter-model. False if the left side has no model at all.</summary>
    private static bool IsValid(BruteForce oracle, SymbolicHeap left, params SymbolicHeap[] alternatives)
    {
        if (oracle.CounterModel(left, alternatives) is { } counter)
        {
            Assert.Fail($"{Show(left)} |= {string.Join(" or ", alternatives.Select(Show))} fails on {counter}");
        }

        return oracle.ModelsOf(left).Any();
    }

    private void ForAll(Func<RandomHeaps, BruteForce, bool> property, NodeShape shape = null)
    {
        (int cases, int meaningful) = (0, 0);
        foreach (int seed in Seeds.Take(quick: 500))
        {
            var heaps = new RandomHeaps(seed, shape ?? RandomHeaps.ShapeFor(seed));
            meaningful += property(heaps, new BruteForce(heaps.Meaning)) ? 1 : 0;
            cases++;
        }

        output.WriteLine($"{meaningful} of {cases} cases were not trivial");
        Assert.InRange(meaningful, cases / 20, cases);
    }
}
