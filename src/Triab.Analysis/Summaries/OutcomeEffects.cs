using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Logic.Pure;

namespace Triab.Analysis.Summaries;

/// <summary>An outcome's changes to memory, in the caller's terms. All reads happen on construction, before any change is made.</summary>
internal sealed class OutcomeEffects
{
    private readonly Executor _executor;
    private readonly Instantiation _view;
    private readonly Memory _memory;
    private readonly Change[] _changes;
    private readonly Term? _exception;

    public OutcomeEffects(Executor executor, Instantiation view, State before, Outcome outcome)
    {
        _executor = executor;
        _view = view;
        _memory = executor.Memory;
        _changes = Array.ConvertAll(outcome.Effects, block => Prepare(before, block));
        _exception = outcome.Exception is null ? null : view.Map(outcome.Exception);
        Result = outcome.Result is null ? null : view.Map(outcome.Result);
    }

    public Term? Result { get; }

    /// <summary>False if a free faults.</summary>
    public bool Apply(State state)
    {
        state.Exception = _exception;
        foreach (Change change in _changes)
        {
            if (change.IsNew)
            {
                state.Put(change.Callee with
                {
                    Base = change.Pointer,
                    Backing = change.Backing,
                    Size = change.Size,
                    Cells = [],
                    Elements = [],
                    Created = _view.Lift(change.Callee.Created),
                    Ended = _view.Lift(change.Callee.Ended),
                });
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
                Use use = _view.Within(freed, block.Base) with { IsSpeculative = freed.IsSpeculative && _view.IsSpeculative };
                if (!_executor.Free(state, _executor.Terms.Add(change.Pointer, block.FreedAt), block.Family, use))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private Change Prepare(State before, MemoryObject block)
    {
        _executor.Steps += 1 + block.Cells.Length;
        List<Cell> cells = new(block.Cells.Length);
        Term backing = _view.Map(block.Backing);
        bool isNew = block.Base is Variable { Role: not (VariableKind.Parameter or VariableKind.Global) };
        if (isNew && block.Backing.Sources.HasFlag(Sources.Input))
        {
            // A reallocated block starts as a copy of the caller's.
            cells.AddRange(_memory.Cut(before, _memory.Resolve(before, backing), Cell.Endless));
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
        return new Change(block, _view.Map(block.Base), isNew, backing, block.Size is null ? null : _view.Map(block.Size), cells, elements);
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

        foreach (Cell cell in change.Cells)
        {
            // A forgotten value may be the one that was there before.
            bool mayKeep = !change.IsNew && cell.Value.Slope is Variable { Role: VariableKind.Forgotten or VariableKind.Unknown };
            Address target = address with { Offset = address.Offset + cell.Offset };
            if (mayKeep && cell.IsSpan)
            {
                _memory.Forget(state, target, cell.Bytes);
                continue;
            }

            if (mayKeep && cell.Value.Sources == Sources.Forgotten && cell.Bytes == _executor.PointerBytes)
            {
                _memory.Escape(state, _memory.Read(state, target, (int)cell.Bytes));
            }

            _memory.Paste(state, address, cell);
        }

        foreach (Element element in change.Elements)
        {
            Term pointer = _executor.Terms.Add(_executor.Terms.Add(change.Pointer, element.Index), element.Offset);
            _memory.Write(state, _memory.Resolve(state, pointer), element.Bytes, element.Value);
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
        else if (address.Index is null && state.Objects.Find(address.Base!) is { Lifetime: Lifetime.Live, Exposure: Exposure.Overwritten } block)
        {
            state.Put(block with { Backing = _memory.Contents.Advance(change.Backing, -address.Offset) });
        }
    }

    private sealed record Change(MemoryObject Callee, Term Pointer, bool IsNew, Term Backing, Term? Size, List<Cell> Cells, Element[] Elements);
}
