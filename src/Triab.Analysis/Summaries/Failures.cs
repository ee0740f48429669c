using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Logic.Pure;

namespace Triab.Analysis.Summaries;

/// <summary>A function that gives up after a failed allocation passes the failure on, although it writes a null of its own.</summary>
internal static class Failures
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
}
