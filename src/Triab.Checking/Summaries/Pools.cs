using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>
/// An allocator that keeps a pool is still an allocator. The paths on which it takes a block from its pool, or gives one back,
/// are left out of its summary: callers cannot tell them from the heap's, and would see a leak or miss a free on them.
/// </summary>
public static class Pools
{
    /// <param name="states">Those that return, each with its result in register 0.</param>
    /// <returns>True if any were removed.</returns>
    public static bool RemovePoolPaths(Executor executor, Function function, List<State> states)
    {
        int before = states.Count;
        if (function.ReturnType.Kind == TypeKind.Void)
        {
            RemoveReturnsToPool(executor, states);
        }
        else if (states.Exists(state =>
            state[0].Symbolic is Term result && state.Objects.Find(result) is { IsOwned: true, IsAnchored: false }))
        {
            List<State> removed = states.FindAll(state => IsTakenFromPool(executor, state) || IsMadeUnseen(state));
            states.RemoveAll(removed.Contains);
            DropExcludingFacts(states, removed);
            foreach (State state in removed.Exists(IsMadeUnseen) ? states : [])
            {
                if (state[0].Symbolic is Term result && state.Objects.Find(result) is { Size: Number } block)
                {
                    state.Put(block with { Size = null });
                }
            }
        }

        return states.Count < before;
    }

    /// <summary>Drops the facts that kept the remaining paths from the inputs of the removed ones.</summary>
    private static void DropExcludingFacts(List<State> states, List<State> removed)
    {
        foreach (Fact fact in removed.SelectMany(state => state.Condition.Stated()))
        {
            bool Excludes(State state) => state.Condition.About(fact.Subject) is Fact own && !own.Values.Overlaps(fact.Values);
            if (states.TrueForAll(state => state[0] is Number || Excludes(state)))
            {
                foreach (State state in states.Where(Excludes))
                {
                    state.Condition = state.Condition.Without(fact.Subject);
                    state.Doubts |= Doubts.Approximate;
                }
            }
        }
    }

    private static void RemoveReturnsToPool(Executor executor, List<State> states)
    {
        static bool TestsArgument(State state) =>
            state.Condition.Stated().Exists(fact => fact.Subject is Variable { Role: VariableKind.Parameter, IsPointer: false });

        List<MemoryObject> freed =
            [.. states.Where(state => !TestsArgument(state) && !state.Condition.Stated().Exists(Guesses.IsSpecialState))
            .SelectMany(state => state.ObjectsTagged(MemoryObject.ResourceTag))
            .Where(block => block is { Base: Variable { Role: VariableKind.Parameter }, Ended.IsSpeculative: false })];
        foreach (Term pointer in freed.Select(block => block.Base).Distinct())
        {
            states.RemoveAll(state => state.Objects.Find(pointer) is not { Lifetime: Lifetime.Freed }
                && !executor.IsNull(state, pointer) && !TestsArgument(state) && !TestsOtherPointer(state, pointer));
        }
    }

    // As in `if (!owner) return;`, which a caller can see for itself.
    private static bool TestsOtherPointer(State state, Term pointer) =>
        state.Condition.Stated().Exists(fact => fact.Subject is Variable && fact.Subject != pointer && fact.Values.IsSingle);

    // Where the analysis lost track of the result, it is most likely a new block too.
    private static bool IsMadeUnseen(State state) =>
        state[0] is { IsLeaf: true, IsPointer: true, Sources: Sources.Unknown or Sources.Forgotten }
            && state.Condition.About(state[0]) is not { Values.IsSingle: true };

    // The result was read from a field that now holds the next block of a list, or points further into an arena.
    private static bool IsTakenFromPool(Executor executor, State state) =>
        state[0] is Content { Sources: Sources.Input } taken
        && executor.Memory.Read(state, executor.Memory.Resolve(state, taken.Address), taken.Bytes) is Term next && next != taken
        && (next is Content link ? link.Address.Symbolic : Memory.BaseOf(next)) == taken;
}
