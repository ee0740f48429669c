using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>An outcome's changes to memory, in the caller's terms. All reads happen on construction, before any change is made.</summary>
public sealed class OutcomeEffects
{
    private readonly Executor _executor;
    private readonly Instantiation _view;
    private readonly Memory _memory;
    private readonly Change[] _changes;
    private readonly (Hold Hold, Term Key)[] _holds;
    private readonly Term? _exception;

    public OutcomeEffects(Executor executor, Instantiation view, State before, Outcome outcome)
    {
        _executor = executor;
        _view = view;
        _memory = executor.Memory;
        _changes = Array.ConvertAll(outcome.Effects, block => Prepare(before, block, block.Base == outcome.Result?.Symbolic));
        _holds = Array.ConvertAll(outcome.Holds, hold => (hold, view.Map(hold.Key)));
        _exception = outcome.Exception is null ? null : view.Map(outcome.Exception);
        Result = outcome.Result is null ? null : view.Map(outcome.Result);
    }

    public Term? Result { get; }

    /// <summary>False if a free faults.</summary>
    /// <param name="isGuess">Tells the blocks, in the callee's terms, whose free the caller has no reason to expect.</param>
    public bool Apply(State state, Predicate<Term> isGuess)
    {
        state.Exception = _exception;

        // A release lets an input escape, which must not hide that it was the caller's last reference.
        if (!Array.TrueForAll(_holds, each => HoldEffects.Apply(_executor, _view, state, each.Hold, each.Key)))
        {
            return false;
        }

        foreach (Change change in _changes)
        {
            if (change.Made is not null)
            {
                state.Put(change.Made);
            }
            else if (change.Callee.Exposure != Exposure.None)
            {
                _memory.Expose(state, change.Pointer, change.Callee.Exposure);
            }
        }

        foreach (Change change in _changes)
        {
            Write(state, change);
        }

        foreach (Change change in _changes)
        {
            if (!change.IsNew && change.Callee is { Lifetime: Lifetime.Freed, Ended: Event freed } block)
            {
                bool isDoubtful = (freed.IsSpeculative && !_view.IsProven) || isGuess(block.Base)
                    || (_view.IsSpeculative && !_view.IsAlwaysFreed(block) && CannotBeFreed(state, change));
                Use use = _view.Within(freed, block.Base) with { IsSpeculative = isDoubtful };
                if (isDoubtful && freed is { IsSpeculative: true, Inner.IsSpeculative: true } && !_view.DependsOnArgument)
                {
                    // Two callers in a row have not settled it, so it is no longer followed.
                    state.Doubts |= Doubts.Approximate;
                    _memory.Escape(state, change.Pointer);
                }
                else if (!_executor.Free(state, FreedPointer(change), _view.IsFamilyDoubtful(block) ? null : block.Family, use))
                {
                    return false;
                }
            }
        }

        return true;
    }

    // A callee that frees only some of what it is given has a way to tell, which its summary may have lost.
    private bool CannotBeFreed(State state, Change change) =>
        _memory.Resolve(state, change.Pointer) is { Base: Variable { IsAddress: true } start } address
        && (start.Role != VariableKind.Allocation || address.Offset + change.Callee.FreedAt != 0);

    private Term FreedPointer(Change change) => change.Callee.FreedAt == MemoryObject.Somewhere && change.Pointer.Symbolic is not null
        ? _executor.Terms.Add(change.Pointer, _executor.Symbols.Next(VariableKind.Forgotten, ValueSet.OfWidth(48)))
        : _executor.Terms.Add(change.Pointer, change.Callee.FreedAt);

    private Change Prepare(State before, MemoryObject block, bool isResult)
    {
        _executor.Steps += 1 + block.Cells.Length;
        List<Cell> cells = new(block.Cells.Length);
        Term pointer = _view.Map(block.Base);
        Term backing = _view.Map(block.Backing);
        Term? size = block.Size is null ? null : _view.Map(block.Size);
        MemoryObject? made = null;
        if (block.Base is Variable { Role: not (VariableKind.Parameter or VariableKind.Global) })
        {
            made = block with
            {
                Base = pointer,
                Backing = backing,
                Size = _view.IsSizeDoubtful(size) ? null : size,
                Cells = [],
                Elements = [],
                IsAnchored = false,
                Created = _view.Lift(block.Created) is Event created ? created with { IsIndirectResult = !isResult } : null,
                Ended = _view.Lift(block.Ended, block.Ended?.IsSpeculative == true || !_view.IsEstablished),
            };
            if (block.Backing.Sources.HasFlag(Sources.Input))
            {
                made = made with { Backing = _executor.Symbols.Next(VariableKind.Undefined, ValueSet.All, made.Created) };
                made = _memory.Moved(before, made, _memory.Resolve(before, backing));
            }
        }

        foreach (Cell cell in block.Cells)
        {
            Term value = _view.Map(cell.Value);
            if (cell is { IsSpan: true, Value.Sources: Sources.Input or Sources.None } && !Contents.IsUniform(cell.Value))
            {
                List<Cell> copied = _memory.Cut(before, _memory.Resolve(before, value), cell.Bytes);
                cells.AddRange(copied.Select(piece => piece with { Offset = piece.Offset + cell.Offset }));
            }
            else
            {
                cells.Add(cell with { Value = cell.IsSpan ? value : _executor.Bounded(before, value, 8 * (int)cell.Bytes) });
            }
        }

        Element[] elements = Array.ConvertAll(block.Elements, element => element with
        {
            Index = _view.Map(element.Index),
            Value = _executor.Bounded(before, _view.Map(element.Value), 8 * element.Bytes),
        });
        return new Change(block, pointer, made, backing, size, cells, elements);
    }

    private void Write(State state, Change change)
    {
        Address address = _memory.Resolve(state, change.Pointer);
        if (address.Base is null || change.Pointer.UndefinedBits != 0 || Contents.ConstantAt(address.Base) is not null)
        {
            return;
        }

        if (!change.IsNew && change.Callee.Backing != change.Callee.Base)
        {
            Rebase(state, change, address);
        }

        if (!change.IsNew && _memory.ObjectAt(state, address.Base) is { Cells.Length: > 0 } block)
        {
            ReleaseWhatMayRemain(state, change, block, address);
        }

        foreach (Cell cell in change.Cells)
        {
            // So may the one that was there on entry, which no cell holds.
            if (cell is { IsSpan: false, Value: Variable { Role: VariableKind.Forgotten, IsPointer: true } }
                && address.Base.Sources == Sources.Input
                && _memory.Read(state, address with { Offset = address.Offset + cell.Offset }, (int)cell.Bytes) is Content initial)
            {
                _memory.Expose(state, initial, Exposure.Escaped);
            }
        }

        _memory.Paste(state, address, change.Cells);
        change.Cells.ForEach(cell => Memory.Anchor(state, address.Base, cell.Value));
        foreach (Element element in change.Elements)
        {
            Term pointer = _executor.Terms.Add(_executor.Terms.Add(change.Pointer, element.Index), element.Offset);
            _memory.Write(state, _memory.Resolve(state, pointer), element.Bytes, element.Value);
        }
    }

    // A value that the callee's analysis forgot may be the pointer that was there before.
    private void ReleaseWhatMayRemain(State state, Change change, MemoryObject block, Address address)
    {
        foreach (Cell cell in change.Cells)
        {
            if (cell.Value.Symbolic is not Variable { Role: var role }
                || !(role == VariableKind.Forgotten || (role == VariableKind.Unknown && cell.IsSpan)))
            {
                continue;
            }

            (long start, long end) =
                address.Index is null ? (address.Offset + cell.Offset, address.Offset + cell.End) : (-Cell.Endless, Cell.Endless);
            for (int index = Contents.FirstAfter(block.Cells, start); index < block.Cells.Length
                && block.Cells[index].Offset < end; index++)
            {
                _memory.Release(state, block.Cells[index]);
            }
        }
    }

    // The callee replaced the whole block. Keeping its name for the new contents keeps what the outcome says about them.
    private void Rebase(State state, Change change, Address address)
    {
        if (change.Size is Term size && Contents.IsUniform(change.Backing))
        {
            _memory.Fill(state, address, size, change.Backing);
            return;
        }

        if (change.Callee.Exposure != Exposure.Overwritten)
        {
            _memory.Forget(state, address, Cell.Endless);
        }
        else if (address.Index is null
            && state.Objects.Find(address.Base!) is { Lifetime: Lifetime.Live, Exposure: Exposure.Overwritten } block)
        {
            state.Put(block with { Backing = _memory.Contents.Advance(change.Backing, -address.Offset) });
        }
    }

    private sealed record Change(
        MemoryObject Callee, Term Pointer, MemoryObject? Made, Term Backing, Term? Size, List<Cell> Cells, Element[] Elements)
    {
        public bool IsNew => Made is not null;
    }
}
