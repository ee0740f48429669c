using Triab.Engine;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Proving.Contracts;
using Triab.Proving.Invariants;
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

    /// <summary>There is a proof, but its preconditions leave out inputs that the code is meant for. The verdict is then unknown.</summary>
    public bool IsPartial { get; init; }

    /// <summary>What stood in the way of a proof, without its place.</summary>
    public string? Obstacle { get; init; }
}

public sealed record ProofOptions
{
    public const long DefaultSteps = 9_000_000;

    public bool AllocationsCanFail { get; init; } = true;

    /// <summary>For all the work on one function.</summary>
    public long Steps { get; init; } = DefaultSteps;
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
    private readonly ProofProgram _program;
    private readonly Action<int, int>? _progress;
    private readonly long _steps;
    private long _stepsLeft;
    private UnrollingPolicy? _latest;

    private Prover(ProofProgram program, Function entry, ProofOptions options, Action<int, int>? progress, CancellationToken cancellation)
    {
        _rules = new PathRules(program.Linked, entry, cancellation) { AllocationsCanFail = options.AllocationsCanFail };
        (_program, _replay, _progress) = (program, new Replay(_rules), progress);
        _steps = _stepsLeft = options.Steps;
    }

    /// <param name="progress">Is told how much of the budget is spent.</param>
    public static Verification Verify(
        IReadOnlyList<Module> modules, Function entry, ProofOptions options, Action<int, int>? progress, CancellationToken cancellation) =>
        new Prover(new ProofProgram(PathRules.Link(modules)), entry, options, progress, cancellation).Verify();

    /// <summary>For one of many functions: it spends little on looking for a fault.</summary>
    internal static Verification Survey(ProofProgram program, Function entry, ProofOptions options, CancellationToken cancellation) =>
        new Prover(program, entry, options, progress: null, cancellation).Survey();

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
        return new Verification(Verdict.Unknown, $"line {obstacle.At.Location.Line}: {reason}", obstacle.At.Location) { Obstacle = reason };
    }

    /// <summary>The preconditions under which every path was followed to a good end.</summary>
    /// <param name="mustCoverAll">None are given unless together they admit every input that the paths do.</param>
    private static List<string> SafePreconditions(UnrollingPolicy paths, bool mustCoverAll = false)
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
        return mustCoverAll && !tree.IsComplete
            ? []
            : [.. safe.Select(triple => new TripleWriter(paths, triple.Before).Write()).Distinct()];
    }

    /// <summary>The inputs that avoid a fault or a gap, unless the paths are so long that nobody could read their conditions.</summary>
    private static List<string> Exceptions(UnrollingPolicy paths) =>
        paths.Endings.Exists(ending => ending.State.History?.Time > LongestReadablePath) ? [] : SafePreconditions(paths);

    /// <summary>
    /// Short paths first, as they give the sharpest preconditions and the plainest runs. Then a proof, and then long paths.
    /// </summary>
    private Verification Verify()
    {
        UnrollingPolicy shallow = Unroll(Shallow);
        if (Decide(shallow) is Verification quick)
        {
            return quick;
        }

        Verification proof = Prove(_stepsLeft * 2 / 3);
        if (proof.Verdict == Verdict.Safe)
        {
            return proof;
        }

        Verification? found = Search(Deeper[0]) ?? Guess() ?? Deeper.Skip(1).Select(Search).FirstOrDefault(verdict => verdict is not null);
        bool hasInputs = shallow.Endings.Exists(ending => !PathNotes.Of(ending.State).Footprint.IsEmpty);
        return found ?? (proof.IsPartial || !hasInputs ? proof : proof with { Preconditions = Exceptions(shallow) });
    }

    /// <summary>A proof first, as its precondition is short, and then only the short paths.</summary>
    private Verification Survey()
    {
        Verification proof = Prove(_stepsLeft * 4 / 5);
        return proof.Verdict == Verdict.Safe ? proof : Decide(Unroll(Shallow), listsExceptions: false) ?? proof;
    }

    private Verification Prove(long steps)
    {
        var policy = new InvariantPolicy(_rules, steps);
        Proof proof = new ContractSearch(policy, _program.IndirectCalls).Run();
        Spend(policy.Executor.Steps);
        if (proof.Obstacle is Ending obstacle)
        {
            return Unknown(obstacle) with { Preconditions = proof.Preconditions };
        }

        string[] grounds =
        [
            .. proof.Loops == 0 ? [] : new[] { $"invariants for {Count(proof.Loops, "loop")}" },
            .. proof.Recursions == 0 ? [] : new[] { $"summaries of {Count(proof.Recursions, "recursive function")}" },
        ];
        return proof.Limitation is null
            ? Safe(grounds.Length == 0 ? "" : $", by {string.Join(" and ", grounds)}", proof.Preconditions)
            : new Verification(
                Verdict.Unknown, $"safe only for some inputs: the precondition is too strong, as {proof.Limitation}", _rules.Entry.Location)
            {
                Preconditions = proof.Preconditions,
                IsPartial = true,
                Obstacle = proof.Limitation,
            };
    }

    private Verification? Guess() =>
        Enumerable.Range(0, _replay.IsClosed && _stepsLeft > 0 ? RandomRuns : 0).Select(_replay.Guess)
            .FirstOrDefault(run => run is not null) is { } run
            ? Unsafe(run)
            : null;

    private void Spend(long steps)
    {
        _stepsLeft = Math.Max(0, _stepsLeft - steps);
        _progress?.Invoke((int)(100 - (100.0 * _stepsLeft / _steps)), 100);
    }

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
        // A larger budget lengthens every search alike. An unrolling may take twice its steps to bring its last paths to an end.
        long steps = Math.Min((long)(bounds.Steps * Math.Max(1, (double)_steps / ProofOptions.DefaultSteps)), _stepsLeft / 2);
        var paths = new UnrollingPolicy(_rules with { TrustsUnknownCalls = true }, bounds with { Steps = steps });
        paths.Explore();
        Spend(paths.Executor.Steps);
        return _latest = paths;
    }

    private Verification? Search(Unrolling bounds) => _stepsLeft > 0 && _latest!.MayGainFrom(bounds) ? Decide(Unroll(bounds)) : null;

    /// <summary>Safe if the unrolling left no path out, and unsafe if one of its paths leads the interpreter to a fault.</summary>
    private Verification? Decide(UnrollingPolicy paths, bool listsExceptions = true)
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
            List<string> preconditions = hasInputs ? SafePreconditions(paths, mustCoverAll: true) : ["emp"];
            return preconditions.Count == 0 ? null : Safe("", preconditions);
        }

        // A few paths to each place come before many to one.
        static IEnumerable<Ending> Spread(List<Ending> endings) =>
            endings.GroupBy(ending => ending.At).SelectMany(place => place.Index()).OrderBy(each => each.Index).Select(each => each.Item);
        gaps.Reverse();
        Counterexample? run = Spread(bad).Take(FaultsReplayed).Concat(Spread(gaps).Take(GapsReplayed))
            .Select(ending => _replay.Follow(paths, ending)).FirstOrDefault(each => each is not null);
        return run is null
            ? null
            : Unsafe(run) with { Preconditions = !listsExceptions || (_rules.StartsProgram && !hasInputs) ? [] : Exceptions(paths) };
    }
}
