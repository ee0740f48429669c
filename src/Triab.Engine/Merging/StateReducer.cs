using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Merging;

/// <summary>The numbers of states above which those of the same shape, status or ownership merge, and at last any.</summary>
public readonly record struct PathLimits(int Shape, int Status, int Ownership, int Most)
{
    private const int FewestOwners = 5;

    public static PathLimits Of(int paths) =>
        new((paths + 2) / 3, ((2 * paths) + 2) / 3, Math.Max(paths, 3), Math.Max(paths, FewestOwners));
}

/// <summary>
/// Keeps the number of paths within a limit by merging, never by dropping. Equal states merge first, at no loss.
/// After that, states merge that agree on less and less, and those that own different blocks merge last.
/// </summary>
public sealed class StateReducer(Executor executor, StateJoiner joiner)
{
    /// <summary>The most states among which every pair is tried for equality.</summary>
    private const int MostCompared = 24;
    private const int MostDifferingFacts = 500;

    /// <summary>What two states must agree on to merge, from the most to the least.</summary>
    private enum Likeness
    {
        /// <summary>Which values are zero or null, what locals point at, and which arguments have escaped.</summary>
        Shape,

        /// <summary>Which pointers were set to null or are undefined, and whether the function's status is zero.</summary>
        Status,

        /// <summary>Which blocks are owned or freed, and which values point at them.</summary>
        Ownership,
    }

    /// <param name="isStatus">Tells the values that become the function's result.</param>
    public void Reduce(List<State> states, LiveValue[] live, PathLimits limits, Func<Definition, bool> isStatus)
    {
        if (states.Count <= MostCompared)
        {
            MergeEqual(states, live);
        }

        executor.Solver.MostDifferences = 0;
        MergeAlike(states, live, limits.Shape, state => Signature(state, live, Likeness.Shape, isStatus));
        MergeAlike(states, live, limits.Status, state => Signature(state, live, Likeness.Status, isStatus));

        // A path that stays apart through a long function makes every join pay for all the tests that it has passed.
        bool haveDrifted = executor.Solver.MostDifferences > MostDifferingFacts;
        MergeAlike(states, live, haveDrifted ? 1 : limits.Ownership, state => Signature(state, live, Likeness.Ownership, isStatus));
        if (states.Count > limits.Most)
        {
            List<State> ranked = [.. states.OrderByDescending(state => Interest(state, live))];
            State rest = ranked.Skip(limits.Most - 1).Aggregate((left, right) => joiner.Join(left, right, live));
            states.Clear();
            states.AddRange(ranked.Take(limits.Most - 1));
            states.Add(rest);
        }
    }

    public void MergeEqual(List<State> states, LiveValue[] live)
    {
        // Plain joins go first: the arms of an inner test must cancel before the outer test's can.
        bool mayNeedClause = false;
        for (int pass = 0; pass < 2 && (pass == 0 || mayNeedClause); pass++)
        {
            for (int later = states.Count - 1; later > 0; later--)
            {
                for (int earlier = later - 1; earlier >= 0; earlier--)
                {
                    if (joiner.JoinEqual(states[earlier], states[later], live, plainly: pass == 0) is State joined)
                    {
                        states[earlier] = joined;
                        states.RemoveAt(later);
                        break;
                    }

                    mayNeedClause |= joiner.DifferedOnlyInCondition;
                }
            }
        }
    }

    private void MergeAlike(List<State> states, LiveValue[] live, int limit, Func<State, long> signature)
    {
        if (states.Count <= limit)
        {
            return;
        }

        var groups = new Dictionary<long, int>();
        int surplus = states.Count - limit;
        int kept = 0;
        for (int index = 0; index < states.Count; index++)
        {
            long key = surplus > 0 ? signature(states[index]) : 0;
            if (surplus > 0 && groups.TryGetValue(key, out int group))
            {
                states[group] = joiner.Join(states[group], states[index], live);
                surplus--;
            }
            else
            {
                groups[key] = kept;
                states[kept++] = states[index];
            }
        }

        states.RemoveRange(kept, states.Count - kept);
    }

    private long Signature(State state, LiveValue[] live, Likeness likeness, Func<Definition, bool> isStatus)
    {
        long hash = 0;
        void Mix(long value) => hash = (hash ^ value ^ (hash >>> 29)) * 0x2545_F491_4F6C_DD1D + 1;

        foreach ((int register, Definition definition) in live)
        {
            Term value = state[register];
            if (value is Number && definition is Phi { Variable: null, Type.Kind: TypeKind.Integer } && !isStatus(definition))
            {
                // The compiler's own flags say where control goes next, or what must be destroyed.
                Mix(value.Constant + 8);
            }
            else if (likeness != Likeness.Ownership && value is Number { Origin: Event { Innermost.Kind: EventKind.AllocationFailed } })
            {
                Mix(5);
            }
            else if (BlockOf(state, value) is Term block)
            {
                Mix(-block.Id);
            }
            else if (likeness == Likeness.Shape || (likeness == Likeness.Status && isStatus(definition)))
            {
                ValueSet values = executor.Solver.ValuesOf(state.Condition, value);
                Mix(value.UndefinedBits == -1 ? 1 : !values.Contains(0) ? 2 : values.IsSingle ? 3 : 4);
            }
            else if (likeness == Likeness.Status)
            {
                Mix(value.UndefinedBits == -1
                    ? 1
                    : value is Number { Origin: not null } && definition.Type.Kind == TypeKind.Pointer ? 3 : 4);
            }
        }

        foreach (MemoryObject block in state.ObjectsTagged(
            MemoryObject.ResourceTag | (likeness == Likeness.Shape ? MemoryObject.NearTag : 0)))
        {
            bool matters = (block.Tags & MemoryObject.ResourceTag) != 0
                ? likeness == Likeness.Shape || IsUnsettled(state, block)
                : block.Exposure >= Exposure.Escaped && block.Base.Sources == Sources.Input;
            if (matters)
            {
                Mix((block.Base.Id * 4L) + (int)block.Lifetime);
            }

            foreach (Cell cell in likeness == Likeness.Shape ? block.Cells : [])
            {
                if (cell.Value.Symbolic is Variable { Role: VariableKind.Allocation }
                    || (block.IsStack && cell is { IsSpan: false, Value: Number { Origin: not null } }))
                {
                    Mix((cell.Offset * 65599) + (cell.Value.Symbolic?.Id ?? 0));
                }
            }
        }

        // A scalar whose address is taken is no register, but whether it is set matters as much.
        foreach (MemoryObject local in likeness == Likeness.Ownership ? [] : state.ObjectsTagged(MemoryObject.NearTag))
        {
            if (local is { IsStack: true, Size: Number { Constant: <= 8 } } && (local.Cells.Length > 0 || local.Backing.UndefinedBits == 0))
            {
                Mix(local.Base.Id);
            }
        }

        foreach (Term freed in FreedInLocals(state))
        {
            Mix(-freed.Id);
        }

        foreach (Hold hold in state.Holds)
        {
            hash += hold.IsUnsettled ? ((hold.Key.Id * 8L) + hold.Count) * 0x2545_F491_4F6C_DD1D : 0;
        }

        return hash;
    }

    /// <summary>The freed blocks that a local in memory still points at, as one does that a callee filled.</summary>
    private static IEnumerable<Term> FreedInLocals(State state) => state.ObjectsTagged(MemoryObject.NearTag)
        .Where(local => local is { IsStack: true, Cells.Length: 1 }).Select(local => local.Cells[0].Value.Symbolic).OfType<Term>()
        .Where(pointer => pointer.IsPointer && state.Objects.Find(pointer) is { Lifetime: Lifetime.Freed });

    /// <summary>How much a state has that can still go wrong. Above all that is a freed block that a live value points at.</summary>
    private static int Interest(State state, LiveValue[] live) =>
        state.ObjectsTagged(MemoryObject.ResourceTag).Count(block => IsUnsettled(state, block))
        + (2 * state.Holds.Count(hold => hold.IsUnsettled)) + (4 * FreedInLocals(state).Count())
        + (4 * live.Count(value =>
            BlockOf(state, state[value.Register]) is Term start && state.Objects.Find(start) is { Lifetime: Lifetime.Freed }));

    /// <summary>False for a block that has been put away, and for a freed one whose field has been set again or freed in turn.</summary>
    private static bool IsUnsettled(State state, MemoryObject block)
    {
        if (block.Base is not Content { Address: Term field })
        {
            return !block.IsAnchored;
        }

        if (field.Symbolic is null || state.Objects.Find(field.Symbolic) is not MemoryObject holder)
        {
            return true;
        }

        int cell = Contents.FirstAfter(holder.Cells, field.Constant);
        return holder.Lifetime == Lifetime.Live && holder.Backing == holder.Base
            && (cell == holder.Cells.Length || holder.Cells[cell].Offset > field.Constant);
    }

    /// <summary>The base of a pointer whose identity a merge should keep: a local block, a function, or anything freed.</summary>
    private static Term? BlockOf(State state, Term value)
    {
        if (Memory.BaseOf(value) is not { IsPointer: true } start)
        {
            return null;
        }

        return start is Variable { Role: VariableKind.Stack } or Variable { Meaning: Function }
            || state.Objects.Find(start) is { IsOwned: true, IsAnchored: false } or { Lifetime: Lifetime.Freed } ? start : null;
    }
}
