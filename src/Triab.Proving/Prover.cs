using Triab.Engine;
using Triab.Findings;
using Triab.Ir;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;
using Triab.Proving.Triples;

namespace Triab.Proving;

public enum Verdict : byte
{
    Safe,
    Unsafe,
    Unknown,
}

/// <param name="Location">Of the fault, or of what stood in the way of a proof.</param>
public sealed record Verification(Verdict Verdict, string Reason, SourceLocation Location)
{
    /// <summary>The entry is safe under each of these. <c>emp</c> asks for nothing.</summary>
    public IReadOnlyList<string> Preconditions { get; init; } = [];

    public Counterexample? Counterexample { get; init; }
}

/// <summary>Proves a program free of invalid accesses, invalid frees and leaks, or finds a run that has one.</summary>
public sealed class Prover
{
    private const int RandomRuns = 300;
    private const int FaultsReplayed = 24;
    private const int GapsReplayed = 12;
    private const int LongestReadablePath = 200;
    private const string Claim = "no invalid access, invalid free or leak on any path";

    private static readonly Unrolling Shallow = new(Rounds: 3, Width: 64, Steps: 100_000);

    private static readonly Unrolling[] Deeper =
    [
        new(Rounds: 7, Width: 256, Steps: 200_000),
        new(Rounds: 34, Width: 96, Steps: 1_200_000),
        new(Rounds: 22, Width: 640, Steps: 1_000_000),
        new(Rounds: 260, Width: 12, Steps: 200_000),
    ];

    private readonly PathRules _rules;
    private readonly Replay _replay;
    private UnrollingPolicy? _latest;

    private Prover(PathRules rules) => (_rules, _replay) = (rules, new Replay(rules));

    public static Verification Verify(
        IReadOnlyList<Module> modules, Function entry, bool allocationsCanFail, CancellationToken cancellation) =>
        new Prover(new PathRules(PathRules.Link(modules), entry, cancellation) { AllocationsCanFail = allocationsCanFail }).Verify();

    private static bool IsBad(Ending ending) => ending.Kind is EndKind.Faulted or EndKind.Leaked;

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    private static Verification Unsafe(Counterexample run)
    {
        (SourceLocation place, string message) = run.Path[^1];
        return new Verification(Verdict.Unsafe, $"{run.Fault} at line {place.Line}: {message}", place) { Counterexample = run };
    }

    private static Verification Unknown(Ending obstacle)
    {
        string fault = obstacle.Kind == EndKind.Leaked ? Rule.MemoryLeak.Name() : obstacle.Reason!;
        string reason = obstacle.Kind == EndKind.Unknown ? fault : $"{fault} could be neither ruled out nor reproduced";
        return new Verification(Verdict.Unknown, $"line {obstacle.At.Location.Line}: {reason}", obstacle.At.Location);
    }

    /// <summary>The preconditions under which every path was followed to a good end.</summary>
    private static List<string> SafePreconditions(UnrollingPolicy paths)
    {
        if (paths.Assumptions.Count > 0)
        {
            return [];
        }

        // An abort is as good an end as a return, and so is a false assumption.
        var tree = new SplitTree<Chances>(
            paths, Tested.Inputs, ending => Chances.Of(ending.Kind is EndKind.Aborted or EndKind.Blocked ? EndKind.Returned : ending.Kind));
        IEnumerable<Triple<Chances>> safe = tree.Multiply()
            .Where(triple => triple.After is { Error.Max.IsZero: true, Leak.Max.IsZero: true });
        return [.. safe.Select(triple => new TripleWriter(paths, triple.Before).Write()).Distinct()];
    }

    /// <summary>The inputs that avoid a fault or a gap, unless the paths are so long that nobody could read their conditions.</summary>
    private static List<string> Exceptions(UnrollingPolicy paths) =>
        paths.Endings.Exists(ending => ending.State.History?.Time > LongestReadablePath) ? [] : SafePreconditions(paths);

    private Verification Verify()
    {
        UnrollingPolicy shallow = Unroll(Shallow);
        if (Decide(shallow) is Verification quick)
        {
            return quick;
        }

        var proof = new InvariantPolicy(_rules);
        proof.Explore();
        if (proof.Obstacle is not Ending obstacle)
        {
            return Proved(proof, "emp");
        }

        bool hasInputs = shallow.Endings.Exists(ending => !PathNotes.Of(ending.State).Footprint.IsEmpty);
        List<Ending> obstacles = hasInputs ? shallow.Endings.FindAll(ending => ending.Kind == EndKind.Unknown) : [];
        if (Search(Deeper[0]) is Verification found)
        {
            return found;
        }

        foreach (ListPrecondition guess in hasInputs ? ListPrecondition.Guesses(shallow) : [])
        {
            proof = new InvariantPolicy(_rules);
            if (proof.ExploreFrom(guess) is string precondition)
            {
                return Proved(proof, precondition);
            }
        }

        Counterexample? guessed = Enumerable.Range(0, _replay.IsClosed ? RandomRuns : 0).Select(_replay.Guess)
            .FirstOrDefault(run => run is not null);
        return guessed is not null
            ? Unsafe(guessed)
            : Deeper.Skip(1).Select(Search).FirstOrDefault(verdict => verdict is not null)
                ?? Unknown(obstacles.FirstOrDefault(obstacle)) with { Preconditions = hasInputs ? Exceptions(shallow) : [] };
    }

    private Verification Proved(InvariantPolicy proof, string precondition) =>
        Safe(proof.Headers.Count == 0 ? "" : $", by invariants for {Count(proof.Headers.Count, "loop")}", [precondition]);

    private Verification Safe(string grounds, List<string> preconditions)
    {
        string given = preconditions is ["emp"] ? "" : $", given {(preconditions.Count == 1 ? "the" : "any such")} precondition";
        string allocations = _rules.AllocationsCanFail ? "" : ", if no allocation fails";
        return new Verification(Verdict.Safe, $"{Claim}{grounds}{given}{allocations}", _rules.Entry.Location)
        {
            Preconditions = preconditions,
        };
    }

    private UnrollingPolicy Unroll(Unrolling bounds)
    {
        var paths = new UnrollingPolicy(_rules with { TrustsUnknownCalls = true }, bounds);
        paths.Explore();
        return _latest = paths;
    }

    private Verification? Search(Unrolling bounds) => _latest!.MayGainFrom(bounds) ? Decide(Unroll(bounds)) : null;

    /// <summary>Safe if the unrolling left no path out, and unsafe if one of its paths leads the interpreter to a fault.</summary>
    private Verification? Decide(UnrollingPolicy paths)
    {
        // The plainest run comes first: one with no failed allocation, no null argument and few decisions.
        bool MayNeedNull(Ending ending) => !_replay.IsClosed && ending.Reason == Rule.NullDereference.Name();
        List<Ending> bad =
            [.. paths.Endings.Where(IsBad)
                .OrderBy(ending => (ending.State.AllocationFailed, MayNeedNull(ending), ending.State.History?.Time))];
        List<Ending> gaps = paths.Endings.FindAll(ending => ending.Kind == EndKind.Unknown);
        bool hasInputs = paths.Endings.Exists(ending => !PathNotes.Of(ending.State).Footprint.IsEmpty);
        if (bad.Count == 0 && gaps.Count == 0 && paths.Assumptions.Count == 0)
        {
            List<string> preconditions = hasInputs ? SafePreconditions(paths) : ["emp"];
            return preconditions.Count == 0 ? null : Safe("", preconditions);
        }

        // A few paths to each place come before many to one.
        static IEnumerable<Ending> Spread(List<Ending> endings) =>
            endings.GroupBy(ending => ending.At).SelectMany(place => place.Index()).OrderBy(each => each.Index).Select(each => each.Item);
        gaps.Reverse();
        Counterexample? run = Spread(bad).Take(FaultsReplayed).Concat(Spread(gaps).Take(GapsReplayed))
            .Select(ending => _replay.Follow(paths, ending)).FirstOrDefault(each => each is not null);
        return run is null ? null : Unsafe(run) with { Preconditions = _rules.StartsProgram && !hasInputs ? [] : Exceptions(paths) };
    }
}
