using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>A function that gives up after a failed allocation passes the failure on, although it writes a null of its own.</summary>
public static class Failures
{
    private const int MostSteps = 200;

    /// <summary>
    /// Makes the failure the origin of a null result, and of the nulls left in the arguments' blocks beside a fixed status.
    /// </summary>
    /// <param name="state">Has its result in register 0.</param>
    public static void Attribute(Executor executor, State state)
    {
        static bool IsOwnNull(Term value) => value is Number { Constant: 0, Origin: Event { Innermost.Kind: EventKind.NullAssigned } };
        bool givesUp = state[0] is Number { Constant: < 0 } or Number { Constant: 0, Origin: not null };
        if (!givesUp || Last(state.History) is not Event failure)
        {
            if (IsOwnNull(state[0]) && IsRefusal(state))
            {
                state[0] = executor.Terms.Number(0, (Event)((Number)state[0]).Origin! with { IsSpeculative = true });
            }

            return;
        }

        Term failed = executor.Terms.Number(0, failure);
        state[0] = IsOwnNull(state[0]) ? failed : state[0];
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.NearTag).Where(block => block.Base.Sources == Sources.Input))
        {
            state.Put(block with
            {
                Cells = Array.ConvertAll(block.Cells, cell =>
                !cell.IsSpan && IsOwnNull(cell.Value) ? cell with { Value = failed } : cell)
            });
        }
    }

    /// <summary>
    /// Where a fixed result means failure, a path that has done its work does not return that too. Such a path has worked out a count
    /// that the analysis lost track of, or has freed an argument that the failing paths leave to the caller.
    /// </summary>
    public static void KeepResultsApart(Executor executor, List<State> states, bool returnsPointer)
    {
        static bool FreesArgument(State state) => state.ObjectsTagged(MemoryObject.ResourceTag)
            .Exists(block => block is { Lifetime: Lifetime.Freed, Base: Variable });

        List<State> failed = states.FindAll(state => state[0] is Number result && (returnsPointer || result.Constant < 0));
        foreach (State state in failed.Count == 0 ? [] : states.Where(state => state[0] is not (Number or Bundle)))
        {
            bool isLostCount = !returnsPointer && state[0].Sources.HasFlag(Sources.Forgotten) && state[0] is not Variable;
            Term succeeds = executor.Terms.In(state[0], returnsPointer ? ValueSet.NonZero : ValueSet.NonNegative);
            PathCondition condition = state.Condition;
            if ((isLostCount || (FreesArgument(state) && !failed.Exists(FreesArgument)))
                && executor.Solver.Assume(ref condition, succeeds, ValueSet.Of(1), false))
            {
                state.Condition = condition;
            }
        }
    }

    /// <summary>A recent failed allocation on any of the paths merged in a history.</summary>
    public static Event? Last(Step? history)
    {
        var pending = new Queue<Step?>([history]);
        HashSet<Step> seen = [];
        while (seen.Count < MostSteps && pending.TryDequeue(out Step? step))
        {
            if (step is Passage { Event.Innermost.Kind: EventKind.AllocationFailed } passage)
            {
                return passage.Event;
            }

            if (step is not null && seen.Add(step))
            {
                pending.Enqueue(step.Previous);
                pending.Enqueue((step as Junction)?.Other);
            }
        }

        return null;
    }

    /// <summary>True if the function gives up because of what it was given, and not because of what the world answered.</summary>
    private static bool IsRefusal(State state)
    {
        if ((state.Doubts & Doubts.Inexact) == Doubts.UnknownResult)
        {
            return false;
        }

        Step? step = state.History;
        while (step is not (null or Decision { IsStated: true }))
        {
            step = step.Previous;
        }

        return step is Decision last && !last.Condition.Sources.HasFlag(Sources.Unknown);
    }
}
