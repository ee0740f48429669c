using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking;

/// <summary>A finding, and what tells it apart from the others.</summary>
/// <param name="Cause">Where the bad value was made. One cause is one finding, however many uses follow.</param>
/// <param name="IsFromCaller">The fault lies in a callee, and this function only meets its condition.</param>
public sealed record CausedFinding(Finding Finding, SourceLocation Cause, bool IsFromCaller);

/// <summary>Decides which of a function's error outcomes are findings, and how certain each is.</summary>
public sealed class Judge(Executor executor, Function function, Obligations obligations, bool reportsLatent)
{
    private const int MostTriesPerFault = 8;

    private readonly Dictionary<(Rule, Instruction, Instruction, Instruction?), Case> _cases = [];
    private readonly List<Case> _inOrder = [];
    private readonly Lazy<PathReview> _review = new(() => new PathReview(function));

    /// <summary>Null if no single path to the fault was found.</summary>
    public Certainty? Examine(State state, Fault fault)
    {
        Instruction? cause = (fault.Origin ?? fault.Block?.Created)?.At;
        var key = (fault.Rule, fault.Site.At, fault.Site.Innermost.At, cause);
        if (!_cases.TryGetValue(key, out Case? known))
        {
            _inOrder.Add(_cases[key] = known = new Case());
        }

        if (known.Best is { Certainty: Certainty.Certain } || ++known.Tries > MostTriesPerFault)
        {
            return known.Best?.Certainty;
        }

        bool isGuessed = (state.Doubts & Doubts.Guessed) != 0;

        // A fault that can be neither shown nor passed to callers is not worth a search.
        if (!reportsLatent && isGuessed && Plausibility.IsLatent(function, fault, isGuessed: true))
        {
            return Certainty.Latent;
        }

        if (PathSearch.Find(executor.Solver, state) is not SinglePath path)
        {
            return null;
        }

        bool IsLatentOn(SinglePath candidate) => WithNullTest(fault, candidate) is var tested
            && (Plausibility.IsLatent(function, tested, isGuessed)
                || new Plausibility(executor, _review.Value, tested, candidate).IsUnlikely());

        bool isLatent = IsLatentOn(path);
        if (isLatent && fault.Rule == Rule.UninitializedRead
            && PathSearch.Find(executor.Solver, state, fromRight: true) is SinglePath other && !IsLatentOn(other))
        {
            // The arm that forgot the variable may have merged with the one that cannot happen.
            (path, isLatent) = (other, false);
        }

        fault = WithNullTest(fault, path);
        if (isLatent && !isGuessed && fault.Origin is not { Kind: EventKind.Call, Inner: null }
            && !fault.Site.IsSpeculative)
        {
            obligations.AddFault(fault, state.Condition);
        }

        PathCondition condition = state.Condition;
        if (!isLatent && !isGuessed)
        {
            // Paths that stayed apart may still cover every input between them.
            bool unites = known.Covered is PathCondition covered && executor.Solver.JoinsPlainly(covered, condition);
            known.Covered = condition = unites ? executor.Solver.Join(known.Covered!.Value, condition, [], out _) : condition;
            obligations.AddFault(fault, condition);
        }

        List<Fact> assumed = condition.Stated().FindAll(fact => !IsValidArgument(fact));
        bool isCertain =
            assumed.Count == 0 && !isGuessed && path.Values is not null && fault is not { Rule: Rule.MemoryLeak, Value: Content };
        var verdict = new Verdict(
            fault, path, isLatent ? Certainty.Latent : isCertain ? Certainty.Certain : Certainty.Conditional, assumed)
        {
            IsDoubtful = !isLatent && (state.Doubts & Doubts.Inexact) != 0
                && fault.Origin?.Innermost.Kind is not (EventKind.AllocationFailed or EventKind.NullTested),
        };
        if (known.Best is null || verdict.Rank.CompareTo(known.Best.Rank) < 0)
        {
            known.Best = verdict;
        }

        return verdict.Certainty;
    }

    /// <summary>Each report, and whether it may be there only because a summary merged or forgot something.</summary>
    public List<(CausedFinding Report, bool IsDoubtful)> Finish()
    {
        IEnumerable<Verdict> verdicts = _inOrder.Select(known => known.Best).OfType<Verdict>();
        return [.. verdicts.Where(verdict => reportsLatent || verdict.Certainty != Certainty.Latent)
            .Select(verdict => (Report: new ReportWriter(function, _review.Value, verdict).Write(), verdict.IsDoubtful))
            .Where(each => each.Report.Finding.Location is { IsKnown: true, File.IsSystem: false } || !function.Location.IsKnown)];
    }

    private static bool IsValidArgument(Fact fact) =>
        fact.Subject is Variable { IsPointer: true, Role: VariableKind.Parameter } && fact.Values == ValueSet.NonZero;

    /// <summary>For a pointer that no assignment made null, finds the test that did.</summary>
    private Fault WithNullTest(Fault fault, SinglePath path)
    {
        if (fault is not { Rule: Rule.NullDereference, Origin: null, Value: { Symbolic: not null } pointer })
        {
            return fault;
        }

        PathCondition condition = default;
        foreach (Decision decision in path.Steps.OfType<Decision>())
        {
            executor.Solver.Assume(ref condition, decision.Condition);
            if (executor.Solver.ValuesOf(condition, pointer) == ValueSet.Of(0))
            {
                EventKind kind = IsTestOf(decision, pointer) ? EventKind.NullTested : EventKind.Call;
                return fault with
                {
                    Origin = new Event(kind, function, decision.At, decision.Time) { IsSpeculative = kind == EventKind.Call },
                };
            }
        }

        // Only a join's bindings make it null: it was null on one side, and a later test picked that side.
        return fault with { Origin = new Event(EventKind.Call, function, fault.Site.At, fault.Site.Time) { IsSpeculative = true } };
    }

    // The values of .tri are all integers.
    private bool IsTestOf(Decision decision, Term pointer) =>
        decision is { At: Branch { Condition: Value tested }, Condition: Member test } && test.Subject == pointer
        && !NullTests.IsInMacro(_review.Value.BlockOf(decision.At))
        && (tested is Compare { Left.Type.Kind: TypeKind.Pointer, Right: Constant } || function.Module.Language == SourceLanguage.Tri);

    private sealed class Case
    {
        public int Tries { get; set; }

        public Verdict? Best { get; set; }

        public PathCondition? Covered { get; set; }
    }
}

/// <param name="Assumed">What the path needs of inputs and unknown results.</param>
public sealed record Verdict(Fault Fault, SinglePath Path, Certainty Certainty, List<Fact> Assumed)
{
    public bool IsDoubtful { get; init; }

    /// <summary>The lowest is the one to show: the most certain, with no failed allocation, and the shortest.</summary>
    public (Certainty, bool, int) Rank => (Certainty, Path.NeedsAllocationFailure, Path.Steps.Count);
}
