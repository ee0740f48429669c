using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Triples;

public readonly record struct Bounds(Rational Min, Rational Max);

/// <summary>Bounds on the probability that a call returns with no leak, crashes, and returns with a leak.</summary>
public sealed record Chances(Bounds Ok, Bounds Error, Bounds Leak) : IOutcomes<Chances>
{
    private static readonly Bounds Surely = new(Rational.One, Rational.One);
    private static readonly Bounds Perhaps = new(Rational.Zero, Rational.One);

    internal static Chances None { get; } = new(default, default, default);

    bool IOutcomes<Chances>.IsVoid => this == None;

    static Chances IOutcomes<Chances>.All(IReadOnlyList<(Rational? Weight, Chances Side)> sides)
    {
        Bounds Sum(Func<Chances, Bounds> part) => sides.Aggregate(default(Bounds), (sum, each) =>
            new(sum.Min + (each.Weight!.Value * part(each.Side).Min), sum.Max + (each.Weight.Value * part(each.Side).Max)));
        return sides[0].Weight is null
            ? Hull([.. sides.Select(each => each.Side)])
            : new(Sum(side => side.Ok), Sum(side => side.Error), Sum(side => side.Leak));
    }

    static Chances IOutcomes<Chances>.Some(IReadOnlyList<Chances> sides) => Hull(sides);

    Chances IOutcomes<Chances>.Framed(Demand[] frame) => this;

    internal static Chances Of(EndKind kind) => kind switch
    {
        EndKind.Returned => None with { Ok = Surely },
        EndKind.Leaked => None with { Leak = Surely },
        EndKind.Faulted or EndKind.Aborted => None with { Error = Surely },
        EndKind.Blocked => None,
        _ => new(Perhaps, Perhaps, Perhaps),
    };

    /// <summary>Bounds for all of the sides that have an outcome.</summary>
    internal static Chances Hull(IReadOnlyList<Chances> sides)
    {
        List<Chances> real = [.. sides.Where(side => side != None).DefaultIfEmpty(None)];
        Bounds Span(Func<Chances, Bounds> part) => new(real.Min(side => part(side).Min), real.Max(side => part(side).Max));
        return new(Span(side => side.Ok), Span(side => side.Error), Span(side => side.Leak));
    }
}

/// <param name="Overall">Over all valid inputs.</param>
/// <param name="Cases">Each precondition's own figures, if they are not all the same.</param>
/// <param name="Gaps">The weight of the paths that end there widens every bound.</param>
public sealed record OddsResult(
    Chances Overall, IReadOnlyList<(string Precondition, Chances Chances)> Cases, IReadOnlyList<Gap> Gaps,
        IReadOnlyList<string> Assumptions);

/// <summary>Computes how likely a function is to succeed, to crash and to leak.</summary>
public static class Odds
{
    public const int DefaultRounds = 24;

    private const int Width = 2000;
    private const int Steps = 3_000_000;
    private const int ChainRounds = 1000;
    private const int ChainSteps = 300_000;

    /// <param name="rates">By source name.</param>
    public static OddsResult Compute(
        IReadOnlyList<Module> modules, Function function, IReadOnlyDictionary<string, FailureRate> rates, int rounds,
            CancellationToken cancellation)
    {
        var rules = new PathRules(PathRules.Link(modules), function, cancellation)
        {
            Rates = rates,
            Inputs = InputPointers.ValidOrNull,
            TrustsUnknownCalls = true,
        };
        var paths = new UnrollingPolicy(rules, new Unrolling(rounds, Width, Steps) { FinishesCountedLoops = true, Merges = true });
        paths.Explore();
        return (paths.NeedsMoreRounds ? AsChain(rules, rounds) : null) ?? Weigh(paths, mustBeWhole: false)!;
    }

    /// <summary>Null unless every loop has finitely many states, between which only effects with a rate decide.</summary>
    private static OddsResult? AsChain(PathRules rules, int rounds)
    {
        var bounds = new Unrolling(
            Math.Max(rounds, ChainRounds), Width, ChainSteps)
        { FinishesCountedLoops = true, Merges = true, ClosesCycles = true };
        var paths = new UnrollingPolicy(rules, bounds);
        paths.Explore();
        return paths.NeedsMoreRounds || paths.Revisited.Count == 0 || paths.Executor.Steps > ChainSteps
            ? null
            : Weigh(paths, mustBeWhole: true);
    }

    private static OddsResult? Weigh(UnrollingPolicy paths, bool mustBeWhole)
    {
        // Each way is sound, and the next is tried only if one has too many cases.
        List<Gap> gaps = [.. paths.Gaps];
        List<Triple<Chances>> triples = [];
        foreach (Tested tested in (Tested[])[Tested.InputsAndReadings, Tested.Inputs, Tested.Nothing])
        {
            var tree = new SplitTree<Chances>(paths, tested, ending => Chances.Of(ending.Kind));
            triples = tree.Multiply()
                .FindAll(triple => triple.Before.HasValidInputs(paths.Executor.Solver) && triple.After != Chances.None);
            if (mustBeWhole && !tree.IsComplete)
            {
                return null;
            }

            if (tree.IsComplete)
            {
                gaps.AddRange(tested == Tested.InputsAndReadings
                    ? []
                    : [new Gap(paths.Rules.Entry.Location, "there are too many preconditions to tell apart")]);
                break;
            }
        }

        Chances overall = Chances.Hull(triples.ConvertAll(triple => triple.After));
        List<(string, Chances)> cases = triples.TrueForAll(triple => triple.After == overall)
            ? []
            : [.. triples.Select(triple => (new TripleWriter(paths, triple.Before).Write(), triple.After)).Distinct()];
        return new OddsResult(overall, cases, gaps, [.. paths.Assumptions.Keys, .. Separation(paths)]);
    }

    /// <summary>A precondition says so with <c>*</c>, but the overall figures are shown without one.</summary>
    private static string[] Separation(ExactPolicy paths)
    {
        static bool TakesApart(Ending ending) =>
            PathNotes.Of(ending.State).Footprint.Where(demand => demand.Kind != DemandKind.Null).Select(demand => demand.Base).ToHashSet()
                is { Count: > 1 } blocks && blocks.Any(InputBlocks.IsInput);
        return !paths.Rules.IsTri && paths.Endings.Exists(TakesApart)
            ? ["each input pointer leads to a block of its own, unless the code compares it with another or with a global"]
            : [];
    }
}
