using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>
/// Finds a lock or a reference that a function takes, and keeps on one way out while it releases it on others. A wrapper releases
/// it on none, and a try-lock's result tells its caller which way it went.
/// </summary>
internal static class KeptHolds
{
    public static IEnumerable<Fault> At(Executor executor, Exit exit, List<Exit> exits)
    {
        foreach (Hold kept in KeptAt(executor, exit))
        {
            bool Contradicts(Exit other) => other.State.Exception is null && !other.State.IsFarFetched
                && Array.Exists(other.State.Holds, hold => IsPaired(hold, kept)) && !IsTold(executor, kept, exit, other);
            if (exits.Exists(Contradicts))
            {
                yield return FaultOf(executor, exit, kept);
            }
        }
    }

    /// <summary>The fault of an exact path that leaves as the candidate's did.</summary>
    public static Fault? Matching(Executor executor, Exit exit, Fault sought, Func<Event?, Event?> within) =>
        KeptAt(executor, exit).FirstOrDefault(hold => within(hold.Acquired)?.At == sought.Origin!.At) is Hold kept
        && ResultsOf(executor, exit).Overlaps(sought.Results)
            ? FaultOf(executor, exit, kept)
            : null;

    private static Fault FaultOf(Executor executor, Exit exit, Hold kept) =>
        new(Rule.LockMisuse, executor.EventOf(exit.State, new Use(EventKind.Returned, exit.At, null)), kept.Key)
        {
            Origin = kept.Acquired,
            Hold = kept,
            Results = ResultsOf(executor, exit),
        };

    private static IEnumerable<Hold> KeptAt(Executor executor, Exit exit)
    {
        State state = exit.State;

        // A new object's references are followed with its block. Another's may have gone into the result, or into memory. One that
        // is left after the function's own release is a callee's.
        bool IsPassedOn(Hold hold) => !hold.IsLock && Memory.BaseOf(hold.Key) is Term start
            && (state.Objects.Find(start) is { IsOwned: true } || exit.Result?.Symbolic == start
                || hold.Released?.Time >= hold.Acquired!.Time
                || state.ObjectsTagged(MemoryObject.AnyTag).Exists(block => !block.IsStack && block.Base != start
                    && Array.Exists(block.Cells, cell => !cell.IsSpan && cell.Value.Symbolic == start)));
        return state.Holds.Where(hold => hold is { Count: > 0, IsLost: false, Acquired: not null } && state.Exception is null
            && executor.Memory.ObjectAt(state, Memory.BaseOf(hold.Key)!).Lifetime == Lifetime.Live && !IsPassedOn(hold)
            && executor.Solver.ValuesOf(state.Condition, Memory.BaseOf(hold.Key)!).Max > 0);
    }

    // A destructor releases on every way out, unless the analysis has lost its flag.
    private static bool IsPaired(Hold hold, Hold kept) => hold is { Count: 0, IsLost: false } && Array.Exists(hold.Pairs, pair =>
        pair.Acquiring == kept.Acquired!.At && !pair.Release.Chain.Any(call => call.Callee?.SourceName.Contains('~') == true));

    /// <summary><c>iterator->is_locked = true</c> on one way, and <c>false</c> on the other, which a merge may have forgotten.</summary>
    private static bool FlagTells(State keeping, State releasing)
    {
        static bool IsFlag(Cell cell) => cell is { IsSpan: false, Value: Number { Constant: 0 or 1, Origin: null } };
        bool Differs(MemoryObject block, Cell flag) => Array.Exists(
            releasing.Objects.Find(block.Base)?.Cells ?? [],
            other => other.Offset <= flag.Offset && flag.End <= other.End && !other.Value.SameAs(flag.Value)
                && (IsFlag(other) || other.Value.Sources == Sources.Forgotten));
        return keeping.ObjectsTagged(MemoryObject.AnyTag)
            .Exists(block => !block.IsStack && Array.Exists(block.Cells, cell => IsFlag(cell) && Differs(block, cell)));
    }

    private static ValueSet ResultsOf(Executor executor, Exit exit) =>
        exit.Result is null or Bundle ? ValueSet.Of(0) : executor.Solver.ValuesOf(exit.State.Condition, exit.Result);

    /// <summary>True if the function may mean to return with it when it succeeds. Nobody means to keep it only on failure.</summary>
    private static bool IsTold(Executor executor, Hold hold, Exit keeping, Exit releasing)
    {
        (ValueSet kept, ValueSet released) = (ResultsOf(executor, keeping), ResultsOf(executor, releasing));
        bool isPointer = executor.Current.Function.ReturnType.Kind == TypeKind.Pointer;
        bool fails = isPointer ? kept.Max <= 0 : kept.Min < 0 && !kept.Contains(0);
        if (fails || keeping.Result is null)
        {
            return !(fails && !isPointer) && FlagTells(keeping.State, releasing.State);
        }

        // A reference is often kept for what the function has started. A merged result may seem to overlap with any.
        bool isMerged = releasing.Result!.Sources.HasFlag(Sources.Forgotten) || keeping.Result.Sources.HasFlag(Sources.Forgotten);
        bool bothSucceed = isPointer && !released.Contains(0) && released.Min > 0;
        return !(bothSucceed || (kept.Overlaps(released) && !isMerged)) || (!hold.IsLock && released.Min < 0)
            || FlagTells(keeping.State, releasing.State);
    }
}
