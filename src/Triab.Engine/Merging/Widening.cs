using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Merging;

/// <summary>Forgets what one round of a loop changed, so that the state stands for any later round.</summary>
public sealed class Widening(Executor executor, StateJoiner joiner)
{
    private const int LongestStride = 4096;

    private readonly TermFactory _terms = executor.Terms;
    private readonly List<Term> _lost = [];
    private readonly List<(Term Before, Term After, Term Widened)> _done = [];

    /// <param name="before">The same path at the header, one round earlier.</param>
    public void Widen(State state, State before, Block header, FunctionLayout layout, RoundCount rounds)
    {
        _lost.Clear();
        _done.Clear();
        state.Doubts |= Doubts.Widened;
        foreach (Phi phi in header.Phis)
        {
            if (layout.RegisterOf(phi) is int register and not FunctionLayout.NoRegister)
            {
                state[register] = WidenCounter(state, before[register], state[register], phi, rounds)
                    ?? WidenValue(state, before[register], state[register], phi.Type.Bits, header);
            }
        }

        List<Difference<MemoryObject>> differences = [];
        before.Objects.Compare(state.Objects, differences);
        foreach ((Term address, MemoryObject? earlier, MemoryObject? now) in differences)
        {
            if (now is not { Lifetime: Lifetime.Live, Alias: null })
            {
                continue;
            }

            // A block from this round has a size that belongs with the values being forgotten.
            bool isNew = earlier is null && now.IsAllocation;
            state.Put(isNew ? now with { Size = null } : WidenObject(state, earlier ?? executor.Memory.Untouched(address), now, header));
        }

        _lost.ForEach(value => joiner.Lose(state, value));
    }

    private MemoryObject WidenObject(State state, MemoryObject earlier, MemoryObject now, Block header)
    {
        if (earlier.Cells == now.Cells)
        {
            return now;
        }

        Cell[] cells = [.. now.Cells];
        bool grew = false;
        for (int index = 0; index < cells.Length; index++)
        {
            Cell cell = cells[index];
            int old = Contents.FirstAfter(earlier.Cells, cell.Offset);
            bool existed = old < earlier.Cells.Length && earlier.Cells[old].Offset == cell.Offset && earlier.Cells[old].Bytes == cell.Bytes;
            grew |= !existed;
            if (!cell.IsSpan)
            {
                Term previous = executor.Memory.Contents.Read(earlier, cell.Offset, (int)cell.Bytes);
                cells[index] = cell with { Value = WidenValue(state, previous, cell.Value, 8 * (int)cell.Bytes, header) };
            }
        }

        // Later rounds may go on to fill what is still undefined.
        bool fills = grew && now.Backing.UndefinedBits != 0;
        return now with { Cells = cells, Backing = fills ? _terms.Fresh(VariableKind.Forgotten, ValueSet.All) : now.Backing };
    }

    private static bool IsReportable(State state, Term value) =>
        value is Number { Origin: not null, Constant: 0 } or Bundle || value.UndefinedBits != 0
        || (Memory.BaseOf(value) is Term start && state.Objects.Find(start) is { Lifetime: not Lifetime.Live });

    private Term? WidenCounter(State state, Term before, Term after, Phi phi, RoundCount rounds)
    {
        if (IsReportable(state, after) || rounds.Advanced(phi, after) is not Term widened)
        {
            return null;
        }

        // A copy of it in memory stays equal to it.
        _done.Add((before, after, widened));
        return widened;
    }

    private Term WidenValue(State state, Term before, Term after, int bits, Block header)
    {
        Term? start = Memory.BaseOf(after);
        bool firstAssigned = before.UndefinedBits != 0 || (before is Number { Constant: 0 } && start is { IsPointer: true });
        if (before.SameAs(after) || firstAssigned || IsReportable(state, after))
        {
            return after;
        }

        if (_done.Find(done => done.Before.SameAs(before) && done.After.SameAs(after)).Widened is Term same)
        {
            return same;
        }

        bool walksBlock = start is { IsPointer: true } && start == Memory.BaseOf(before);
        Term moved = walksBlock ? _terms.Subtract(after, start!) : after;
        Variable variable = _terms.Fresh(VariableKind.Forgotten, ValueSet.OfWidth(walksBlock ? 48 : bits));
        ValueSet step = executor.Solver.ValuesOf(state.Condition, _terms.Subtract(after, before));
        if (!walksBlock && start is not { IsPointer: true } && step is { IsSingle: true, Min: > 1 and <= LongestStride })
        {
            // A counter keeps its stride.
            Term strided = _terms.AddScaled(after, _terms.Fresh(VariableKind.Forgotten, ValueSet.Between(0, int.MaxValue)), step.Min);
            _done.Add((before, after, strided));
            return strided;
        }

        if (!walksBlock && start is { IsPointer: true })
        {
            variable.IsPointer = true;
            _lost.Add(after);
            if (start is Variable { Role: VariableKind.Allocation })
            {
                // The last element of a list that is being built does not become null again.
                executor.Assume(state, _terms.IsNonZero(variable), header.Terminator, stated: false);
            }
        }
        else if (step.Min >= 0 || step.Max <= 0)
        {
            // A counter keeps its direction.
            Term turnsBack = step.Min >= 0 ? _terms.Less(variable, moved, signed: true) : _terms.Less(moved, variable, signed: true);
            executor.Assume(state, _terms.Not(turnsBack), header.Terminator, stated: false);
        }

        Term widened = walksBlock ? _terms.Add(start!, variable) : variable;
        _done.Add((before, after, widened));
        return widened;
    }
}
