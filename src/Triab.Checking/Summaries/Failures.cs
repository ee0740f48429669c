using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>Why a path returns as it does. Paths that differ in this are separate outcomes.</summary>
public enum Ending : byte
{
    Plain,

    /// <inheritdoc cref="Outcome.IsRefusal"/>
    Refusal,

    /// <summary>It gives up after a failed allocation, with a null as its result or in an argument's block.</summary>
    OutOfMemory,
    Exception,
}

/// <summary>Finds in a path's history why it gives null. A function may pass a failure on, although it writes a null of its own.</summary>
public static class Failures
{
    private const int MostSteps = 200;

    /// <param name="state">Has its result in register 0.</param>
    public static Ending EndingOf(State state)
    {
        static bool HoldsOwnNull(MemoryObject block) =>
            block.Base.Sources == Sources.Input && Array.Exists(block.Cells, cell => !cell.IsSpan && IsOwnNull(cell.Value));

        if (state.Exception is not null)
        {
            return Ending.Exception;
        }

        bool givesUp = IsOwnNull(state[0]) || FailureIn(state[0]) is not null
            || (state[0] is Number { Constant: < 0 } && state.ObjectsTagged(MemoryObject.NearTag).Exists(HoldsOwnNull));
        return givesUp && CauseOfNulls(state) is not null ? Ending.OutOfMemory
            : IsOwnNull(state[0]) && IsRefusal(state) ? Ending.Refusal
            : Ending.Plain;
    }

    public static Event? CauseOfNulls(State state) => FailureIn(state[0]) ?? Last(state.History);

    /// <summary>True for a null that the code wrote, and not one that a call of the library gave.</summary>
    public static bool IsOwnNull(Term value) => value is Number { Constant: 0, Origin: Event { Innermost.Kind: EventKind.NullAssigned } };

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

    private static Event? FailureIn(Term result) =>
        result is Number { Origin: Event { Innermost.Kind: EventKind.AllocationFailed } failure } ? failure : null;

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
