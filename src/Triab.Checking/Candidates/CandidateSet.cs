using Triab.Checking.Ownership;
using Triab.Checking.Ranking;
using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>A fault that the summaries and merged paths of a function allow, with one of those paths.</summary>
/// <param name="Deciding">The branches whose way the fault needs, and not merely takes.</param>
public sealed record Candidate(Fault Fault, SinglePath Path, Certainty Certainty, HashSet<Instruction> Deciding)
{
    public LatentReason? Reason { get; init; }

    /// <summary>Nothing that the fault depends on was merged or forgotten, so it stands if no exact path is found in time.</summary>
    public bool IsPrecise { get; init; }

    /// <summary>No merged path shows it. It follows from the function's graph, and is nothing without an exact path.</summary>
    public bool IsSuspicion { get; init; }

    /// <summary>The fault happens only for some inputs, or only if they do not overlap.</summary>
    public bool RestsOnInputs { get; init; }

    /// <inheritdoc cref="Evidence.AllocatorRecordsFailures"/>
    public bool AllocatorRecordsFailures { get; init; }

    /// <summary>Another path to a freed block's use may do without what the merged one assumes, and such candidates are few.</summary>
    public bool DeservesSearch => Reason is null
        || (Fault.Rule is Rule.UseAfterFree or Rule.DoubleFree && Reason is LatentReason.Aliased or LatentReason.TiedConditions);

    /// <summary>The lowest is the one to show: the most certain, with no failed allocation, and the shortest.</summary>
    public (Certainty, bool, bool, int) Preference => (Certainty, Path.NeedsAllocationFailure, !IsPrecise, Path.Steps.Count);

    public Candidate AsLatent(LatentReason reason) => this with { Certainty = Certainty.Latent, Reason = reason };
}

/// <summary>Gathers a function's error outcomes, and keeps the most promising path to each.</summary>
public sealed class CandidateSet(
    CheckContext context, Executor executor, Function function, Obligations obligations, Func<Function, Summary?> summaryOf)
{
    private const int MostTriesPerFault = 8;
    private const int MostSuspicions = 6;

    private readonly Dictionary<(Rule, Instruction, Instruction, Instruction?), Case> _cases = [];
    private readonly List<Case> _inOrder = [];
    private readonly Lazy<ControlFlow> _flow = new(() => new ControlFlow(function));

    /// <summary>Those that may be shown. A fault in a system header's own function is shown only where the user's code causes it.</summary>
    public List<Candidate> All => LinkedProgram.IsSystemCode(function)
        ? []
        : [.. _inOrder.Select(known => known.Best).OfType<Candidate>().Where(each => context.Options.ReportLatent || each.DeservesSearch)];

    /// <summary>Null if no single path to the fault was found.</summary>
    public Certainty? Examine(State state, Fault fault)
    {
        var key = (fault.Rule, fault.Site.At, fault.Site.Innermost.At, (fault.Origin ?? fault.Block?.Created)?.At);
        if (!_cases.TryGetValue(key, out Case? known))
        {
            _inOrder.Add(_cases[key] = known = new Case());
        }

        if (known.Best is { Certainty: Certainty.Certain } || ++known.Tries > MostTriesPerFault)
        {
            return known.Best?.Certainty;
        }

        // A fault that can be neither shown nor passed to callers is not worth a path.
        bool isGuessed = (state.Doubts & Doubts.Guessed) != 0;
        bool isHidden = LinkedProgram.IsSystemCode(function);
        if (isGuessed && (isHidden || (!context.Options.ReportLatent && CalleeCases.AreAlwaysNeeded(context.Program, _flow.Value, fault))))
        {
            return Certainty.Latent;
        }

        if (Weigh(state, fault, fromRight: false) is not (Evidence evidence, var reason))
        {
            return null;
        }

        // The arm that made the value bad may have merged with one that cannot happen.
        if (reason is LatentReason.NoMatch or LatentReason.TiedConditions or LatentReason.Defensive
            && Weigh(state, fault, fromRight: true) is (Evidence other, null))
        {
            (evidence, reason) = (other, null);
        }

        PathCondition condition = isGuessed ? state.Condition : PassToCallers(known, state, evidence.Fault, isHidden || reason is not null);
        Candidate candidate = CandidateOf(state, evidence, reason, condition);
        if (known.Best is null || candidate.Preference.CompareTo(known.Best.Preference) < 0)
        {
            known.Best = candidate;
        }

        return isHidden ? Certainty.Latent : candidate.Certainty;
    }

    /// <summary>Adds the later uses of blocks whose freeing a join forgot.</summary>
    public void SuspectUsesOf(List<MemoryObject> freedBlocks)
    {
        var roles = new CallRoles(context.Program, context.Models, context.Calls, summaryOf);
        int room = LinkedProgram.IsSystemCode(function) ? 0 : MostSuspicions;
        foreach (MemoryObject block in freedBlocks.Where(block => room > 0 && block.Ended!.Function == function))
        {
            foreach ((Instruction at, Value pointer) in DanglingUses.After(_flow.Value, block.Ended!))
            {
                bool frees = at is Call call && roles.ReleasesOf(call)
                    .Any(release => release is { Field: null, IsPresumed: false } && call.Arguments[release.Argument] == pointer);
                var site = new Event(frees ? EventKind.Freed : EventKind.Used, function, at, int.MaxValue) { Subject = pointer };
                var fault = new Fault(frees ? Rule.DoubleFree : Rule.UseAfterFree, site, block.Base)
                {
                    Origin = block.Ended,
                    Block = block,
                };
                if (!_cases.Any(known => known.Key.Item2 == at && known.Key.Item4 == block.Ended!.At && known.Value.Best is not null))
                {
                    var suspicion = new Candidate(fault, new SinglePath([], [], default), Certainty.Conditional, []) { IsSuspicion = true };
                    _inOrder.Add(new Case { Best = suspicion with { RestsOnInputs = true } });
                    room--;
                }
            }
        }
    }

    private static bool IsValidArgument(Fact fact) =>
        fact.Subject is Variable { IsPointer: true, Role: VariableKind.Parameter } && fact.Values == ValueSet.NonZero;

    /// <summary>False if the bad value, its block, or a test that lets it be used rests on something that was forgotten.</summary>
    private static bool IsPrecise(State state, Evidence evidence)
    {
        Fault fault = evidence.Fault;

        // The callee's summary has lost a condition of its null, which these arguments may not meet.
        static bool IsVagueNull(Outcome outcome) => outcome.Result is Number { Constant: 0 } && (outcome.Doubts & Doubts.Inexact) != 0;
        if (fault is { Rule: Rule.NullDereference, Origin: { Inner: not null } origin }
            && evidence.SummaryAt(origin.At) is Summary callee && Array.Exists(callee.Outcomes, IsVagueNull))
        {
            return false;
        }

        // A summary does not say under which condition its function first touches a resource.
        if (fault is { Hold: not null, Site.Inner: not null })
        {
            return false;
        }

        if ((state.Doubts & (Doubts.Widened | Doubts.Approximate)) == 0)
        {
            return true;
        }

        static bool IsLost(Term? term) => term is not null && term.Sources.HasFlag(Sources.Forgotten);
        bool IsOtherLoops(Decision test) => evidence.Flow.LoopTestedBy(test) is Loop loop && !evidence.Flow.Holds(loop, fault.Site.At);
        bool Matters(Decision test) => test.Time > (evidence.Cause?.Time ?? 0) && !IsOtherLoops(test)
            && (fault.Rule == Rule.MemoryLeak || evidence.GuardsSite(test) || evidence.CauseTests.Contains(test));

        // A merge may have lost a write to memory, or a callee's way of freeing or keeping the block.
        bool isInRegister = fault.Rule != Rule.MemoryLeak && fault.Site.Inner is null && fault.Origin?.Inner is null
            && !Operands.WebOf(fault.Site.Subject).Exists(value => value is Load);
        return (isInRegister || !state.Doubts.HasFlag(Doubts.Approximate))
            && !IsLost(fault.Value) && !IsLost(fault.Offset) && !IsLost(fault.Bytes) && !IsLost(fault.Block?.Size)
            && !evidence.Tests.Exists(test => IsLost(test.Condition) && Matters(test));
    }

    private (Evidence, LatentReason?)? Weigh(State state, Fault fault, bool fromRight)
    {
        if (SinglePath.Within(executor.Solver, state, fromRight) is not SinglePath path)
        {
            return null;
        }

        var evidence = new Evidence(executor.Solver, _flow.Value, fault, path)
        {
            Program = context.Program,
            Models = context.Models,
            SummaryOf = summaryOf,
            AllocatorRecordsFailures = executor.FailureFlags.Count > 0,
            FailureFlags = executor.FailureFlags,
        };

        // Only the exact path can say what made a merged pointer null, and the rows have nothing to weigh before that.
        bool isCauseLost = evidence.Fault is { Rule: Rule.NullDereference, Origin: null, Value.Symbolic.Sources: Sources.Forgotten }
            && !fault.Site.IsSpeculative;
        return (evidence, isCauseLost ? null : RankTable.ReasonFor(evidence));
    }

    /// <summary>Puts the fault in the summary, for callers that meet its condition. Gives all the inputs known to have it.</summary>
    private PathCondition PassToCallers(Case known, State state, Fault fault, bool isLatent)
    {
        PathCondition condition = state.Condition;
        if (!isLatent)
        {
            // Paths that stayed apart may still cover every input between them.
            bool unites = known.Covered is PathCondition covered && executor.Solver.JoinsPlainly(covered, condition);
            known.Covered = condition = unites ? executor.Solver.Join(known.Covered!.Value, condition, [], out _) : condition;
            known.AssumesNoInterference |= state.Interference.IsAssumedAway;
            state.Interference = state.Interference with { IsAssumedAway = known.AssumesNoInterference };
            obligations.AddFault(fault, condition);
        }
        else if (fault.Origin is not { Kind: EventKind.Call, Inner: null } && !fault.Site.IsSpeculative)
        {
            obligations.AddFault(fault, condition);
        }

        return condition;
    }

    private Candidate CandidateOf(State state, Evidence evidence, LatentReason? reason, PathCondition condition)
    {
        Fault fault = evidence.Fault;
        List<Fact> assumed = condition.Stated().FindAll(fact => !IsValidArgument(fact));

        // Whoever knows of a lost block may have freed it.
        bool mayBeDisturbed = state.Interference.IsAssumedAway
            || (fault.Rule == Rule.MemoryLeak && (fault.Value is Content || state.Interference.HasPublished));
        bool mayBeCertain = reason is null && assumed.Count == 0 && (state.Doubts & Doubts.Guessed) == 0 && !mayBeDisturbed;
        SinglePath path = mayBeCertain || fault.Rule == Rule.OutOfBounds ? evidence.Path.WithValues(executor.Solver) : evidence.Path;

        HashSet<Term> subjects = [.. assumed.Select(fact => fact.Subject)];
        bool IsAssumed(Decision test) => subjects.Contains(test.Condition is Member member ? member.Subject : test.Condition);
        Certainty certainty = reason is not null ? Certainty.Latent
            : mayBeCertain && path.Values is not null ? Certainty.Certain
            : Certainty.Conditional;
        return new Candidate(fault, path, certainty, [.. evidence.Tests.Where(IsAssumed).Select(test => test.At)])
        {
            Reason = reason,
            IsPrecise = reason is null && IsPrecise(state, evidence) && (fault.Rule != Rule.OutOfBounds || path.Values is not null),
            RestsOnInputs = mayBeDisturbed || assumed.Exists(fact => fact.Subject.Sources.HasFlag(Sources.Input)),
            AllocatorRecordsFailures = evidence.AllocatorRecordsFailures,
        };
    }

    private sealed class Case
    {
        public int Tries { get; set; }

        public Candidate? Best { get; set; }

        public PathCondition? Covered { get; set; }

        /// <summary>True of some path among those covered.</summary>
        public bool AssumesNoInterference { get; set; }
    }
}
