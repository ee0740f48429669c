using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Ranking;

/// <summary>
/// The assumptions of an exact path that an unwritten invariant most likely rules out. Each method serves one row of the
/// <see cref="RankTable"/>, and gives the assumption to blame, so that the search can try for a path that does without it.
/// </summary>
internal static class Invariants
{
    private const int ManyCallers = 4;

    public static Assumption? Blamed(Evidence evidence) => MissingArgument(evidence) ?? EmptyRequest(evidence) ?? Refusal(evidence)
        ?? SecondField(evidence) ?? SecondForgottenValue(evidence);

    /// <summary>
    /// <c>p = allocate(arena, n)</c>, where the callee allows for a null <c>arena</c>. That says nothing of this function's arguments.
    /// </summary>
    public static Assumption? MissingArgument(Evidence evidence)
    {
        if (evidence.Fault is not { Rule: Rule.MemoryLeak, Block.Created: { Inner: not null } made })
        {
            return null;
        }

        bool IsPassedUntested(Parameter parameter) =>
            Operands.RootsOf(made.At).Contains(parameter) && !new NullTests(evidence.Flow.Function).Tests(parameter);
        Decision? missing = evidence.Tests.Find(test => test is { At: Call, Condition: Member { Values: { Min: 0, Max: 0 } } isNull }
            && isNull.Subject is Variable { Role: VariableKind.Parameter, IsPointer: true, Meaning: Parameter parameter }
            && IsPassedUntested(parameter));
        return missing is null ? null : new Assumption(missing, Purpose.Cause);
    }

    /// <summary><c>p = resize(p, n + 1); p[0] = 0</c>. An allocator gives null, or frees the block, for a size of zero.</summary>
    public static Assumption? EmptyRequest(Evidence evidence)
    {
        if (evidence.Fault is not { Rule: Rule.NullDereference or Rule.UseAfterFree, Origin: { Inner: not null } origin }
            || evidence.Path.NeedsAllocationFailure || evidence.SummaryAt(origin.At) is not Summary callee
            || !Array.Exists(callee.Outcomes, outcome => outcome.ReturnsNewBlock))
        {
            return null;
        }

        return evidence.Assumptions.Find(each => each.Purpose == Purpose.Cause && each.Test.At == origin.At && !each.IsNormalCourse
            && each.Test.Condition is Member { Subject.IsPointer: false } size && (size.Values.IsSingle || size.Values.Max == 0)
            && !size.Sources.HasFlag(Sources.Unknown) && each.Subjects.TrueForAll(leaf => leaf is not Content { Bytes: <= 1 }));
    }

    /// <summary>
    /// <c>if (append(buffer, text) &lt; 0) return -1;</c>, where the callee fails because one field of the buffer is not what it
    /// should be. A check that serves many callers says little about this one.
    /// </summary>
    public static Assumption? Refusal(Evidence evidence) =>
        evidence.Assumptions.FindLast(each => each.Purpose == Purpose.Loss)
            is { CalleesBranch: not null, IsEarlyExit: true, Subjects.Count: 1 } last
        && last.IsAboutStoredData && !evidence.Path.NeedsAllocationFailure
        && last.Callees.Exists(callee => evidence.Program.UsageOf(callee).Callers.Count >= ManyCallers)
            ? last
            : null;

    /// <summary>One field makes the value bad and another lets it be used; or one has a block allocated and another not freed.</summary>
    public static Assumption? SecondField(Evidence evidence)
    {
        if (Beliefs.ExpectNull(evidence.Flow, evidence.Fault) || evidence.Path.NeedsAllocationFailure)
        {
            return null;
        }

        List<Assumption> stored =
            evidence.Assumptions.FindAll(each => each.IsAboutStoredData && (each.IsOwn || each.CalleesBranch is not null));
        bool Follows(Assumption second, Assumption first) => first.Purpose == Purpose.Cause && second.Test.Time > first.Test.Time
            && second.Statement != first.Statement && !second.Subjects.Intersect(first.Subjects).Any();
        bool IsSecond(Assumption each) => each.IsOwn && (each.Purpose == Purpose.Use
            ? evidence.GuardsSite(each.Test) && evidence.Flow.LoopTestedBy(each.Test) is null
            : each is { Purpose: Purpose.Loss, OnlySkips: true });
        return stored.Find(second => IsSecond(second) && stored.Exists(first => Follows(second, first)));
    }

    /// <summary>
    /// A value that a summary forgot may be whatever the function tests it for. But the summary also forgot how it goes with
    /// the next, and a callee's test of it is no sign of what it can be here.
    /// </summary>
    public static Assumption? SecondForgottenValue(Evidence evidence)
    {
        static bool IsForgotten(Term leaf) => leaf is Variable { Role: VariableKind.Forgotten };
        List<Assumption> guesses = evidence.Assumptions.FindAll(each => each.Subjects.Exists(IsForgotten));
        bool IsUnasked(Assumption each) =>
            each is { CalleesBranch: not null, IsNormalCourse: false }
            && (each.Test.At.Type.Kind == TypeKind.Pointer || !evidence.Flow.IsTested(each.Test.At));
        if (evidence.Fault.Rule != Rule.MemoryLeak && guesses.Find(IsUnasked) is Assumption inner)
        {
            return inner;
        }

        guesses.RemoveAll(each => evidence.Fault.Rule == Rule.MemoryLeak && each.Purpose != Purpose.Loss);
        bool Precedes(Assumption first, Assumption second) => first.Statement < second.Statement && (first.IsOwn
            || (first.CalleesBranch is null && evidence.Flow.IsTested(first.Test.At) && !first.Subjects.Intersect(second.Subjects).Any()));
        return guesses.Find(second => second.IsOwn && guesses.Exists(first => Precedes(first, second)));
    }
}
