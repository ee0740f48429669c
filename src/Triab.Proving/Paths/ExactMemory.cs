using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>Accesses and frees. One goes ahead only inside a block that is known, or that the precondition supplies.</summary>
internal sealed class ExactMemory(Exploration paths, InputBlocks inputs, CommandLine? commandLine, AbstractMemory? abstracted)
{
    /// <summary>An index with no more values than this is taken one value at a time.</summary>
    private const int MostIndexValues = 16;
    private const int MostTableEntries = 128;

    private const string UnknownTarget = "what the pointer points at is not known";

    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    private Memory Memory => paths.Memory;

    public void Read(State before, Load load, List<State> results)
    {
        Term pointer = paths.ValueOf(before, load.Address);
        foreach (State state in Access(before, pointer, Terms.Number(load.Type.Bytes), new Use(EventKind.Read, load, load.Address)))
        {
            Address address = Memory.Resolve(state, pointer);
            if (commandLine?.Owns(address.Base) == true)
            {
                commandLine.Read(state, load, address, results);
            }
            else if (abstracted is not null && (!LibraryStorage.Owns(address.Base) || LibraryStorage.IsText(address.Base)))
            {
                abstracted.Read(state, load, pointer, results);
            }
            else if (LibraryStorage.IsErrno(address.Base))
            {
                Executor.Set(state, load, paths.AnyValue(load.Type.Bits));
                results.Add(state);
            }
            else if (address.Index is null)
            {
                paths.Perform(state, load, results);
            }
            else
            {
                Executor.Set(state, load, paths.AnyValue(load.Type.Bits));
                results.Add(state);
            }
        }
    }

    public void Write(State before, Store store, List<State> results)
    {
        Term pointer = paths.ValueOf(before, store.Address);
        int bytes = store.Stored.Type.Bytes;
        foreach (State state in Access(before, pointer, Terms.Number(bytes), new Use(EventKind.Written, store, store.Address)))
        {
            Address address = Memory.Resolve(state, pointer);
            if (abstracted is not null)
            {
                bool isText = store.Address is not Offset { SelectsField: true };
                results.AddRange(LibraryStorage.IsErrno(address.Base)
                    || abstracted.Write(state, pointer, paths.ValueOf(state, store.Stored), bytes, isText, store) ? [state] : []);
                continue;
            }

            if (address.Index is null)
            {
                paths.Perform(state, store, results);
                continue;
            }

            Memory.Forget(state, address, bytes);
            results.Add(state);
        }
    }

    /// <summary>The cases of a path in which an access is valid. The others have ended.</summary>
    public List<State> Access(State before, Term pointer, Term bytes, Use use, AttemptKind? purpose = null)
    {
        paths.Begin(purpose ?? (use.Kind == EventKind.Written ? AttemptKind.Write : AttemptKind.Read), before, use.At, pointer, bytes);
        List<State> valid = [];
        foreach (State state in Reveal(before, pointer, use))
        {
            Address address = Memory.Resolve(state, pointer);
            if (paths.Rules.IsTri && (address.Index is not null || address.Offset != 0))
            {
                paths.GiveUp(state, use.At, "the address may be that of no cell");
            }
            else if (Executor.FaultOf(state, pointer, address, bytes, use) is Fault fault)
            {
                paths.Fail(state, fault);
            }
            else if (IsInside(state, address, bytes, use))
            {
                List<State> Split(State whole) => SplitIndex(whole, address, use.At);
                valid.AddRange(abstracted?.Reveal(state, pointer, bytes, use, Split) ?? Split(state));
            }
        }

        return valid;
    }

    /// <summary>The cases of a path in which a pointer is null, or the start of a live heap block.</summary>
    public List<State> Freeable(State before, Term pointer, Use use, string family = Families.Malloc)
    {
        paths.Begin(family == Families.Malloc ? AttemptKind.Free : AttemptKind.Stream, before, use.At, pointer, Terms.Zero);
        if (!Executor.CheckDefined(before, pointer, use))
        {
            return [];
        }

        // Freeing null is no fault in C, so whether an input is null is a question that the code asks.
        List<State> cases = [];
        if (!paths.Rules.IsTri && pointer.Symbolic is not Variable { IsAddress: true })
        {
            State isNull = before.Fork();
            if (Executor.Assume(isNull, Terms.IsZero(pointer), use.At))
            {
                cases.Add(isNull);
            }

            if (!Executor.Assume(before, Terms.IsNonZero(pointer), use.At))
            {
                return cases;
            }
        }

        cases.AddRange(Reveal(before, pointer, use).Where(state => StartsBlock(state, pointer, use, family)));
        return cases;
    }

    /// <summary>Frees what <see cref="Freeable"/> has let pass.</summary>
    /// <param name="successor">A block that was made to take its place, and may have its address.</param>
    public void Release(State state, Term pointer, Term? successor = null)
    {
        if (!Executor.IsNull(state, pointer))
        {
            Address address = Memory.Resolve(state, pointer);
            MemoryObject block = Memory.ObjectAt(state, address.Base!);
            state.Put(block with { Lifetime = Lifetime.Freed, FreedAt = address.Offset, Backing = block.Base, Cells = [] });
            PathNotes notes = PathNotes.Of(state);
            state.Notes = notes with { FreedWhen = notes.FreedWhen.SetItem(block.Base, successor?.Id ?? Terms.Count) };
        }
    }

    /// <summary>The cases of a path in which the block that a pointer points into has an object, if it can be given one.</summary>
    private List<State> Reveal(State state, Term pointer, Use use)
    {
        Term? start = Memory.Resolve(state, pointer).Base;
        if (start is not null && PathNotes.Of(state).SegmentAt(start) is Chunk segment)
        {
            return new Unfolding(paths).Unfold(state, segment, atBack: start != segment.First);
        }

        bool isNewInput = start is not null && InputBlocks.IsInput(start) && state.Objects.Find(start) is null
            && !Executor.IsNull(state, start);
        return isNewInput && paths.Rules.Inputs != InputPointers.Refused ? inputs.Abduce(state, start!, use) : [state];
    }

    private bool IsInside(State state, Address address, Term bytes, Use use)
    {
        if (address.Base is not Term start || start is Variable { Meaning: Function })
        {
            return Refuse(state, use, UnknownTarget);
        }

        if (commandLine?.Owns(start) == true)
        {
            return commandLine.Admits(state, address, bytes, use);
        }

        var global = (start as Variable)?.Meaning as Global;
        if (global is { IsDefined: false, Linkage: Linkage.Weak })
        {
            return Refuse(state, use, $"the weak symbol `{global.SourceName}` may be missing");
        }

        if (global is { IsConstant: false })
        {
            paths.UsedGlobals.Add(global);
        }

        if (abstracted is not null && global is { IsConstant: false } && state.Objects.Find(start) is null
            && (Reach.CanChange(global) || use.Kind == EventKind.Written))
        {
            return Refuse(state, use, $"`{global.SourceName}` is not followed here");
        }

        if (LibraryStorage.Owns(start) && (use.Kind == EventKind.Written
            ? use.At is Call || !LibraryStorage.IsErrno(start)
            : use.At is Call && !LibraryStorage.IsText(start)))
        {
            return Refuse(state, use, "this use of the library's own memory is not modelled");
        }

        if (global is { IsConstant: true } && use.Kind == EventKind.Written)
        {
            return Refuse(state, use, "a constant is written");
        }

        bool isGiven = paths.Rules.Inputs != InputPointers.Refused;
        if (start is not Variable { IsAddress: true })
        {
            return isGiven && InputBlocks.IsInput(start)
                ? inputs.DemandCells(state, address, bytes, use)
                : Refuse(state, use, UnknownTarget);
        }

        MemoryObject block = Memory.ObjectAt(state, start);
        if (block.Family == ExactCalls.OpaqueFamily)
        {
            return true;
        }

        if ((block.Size ?? (global?.Bytes is long declared ? Terms.Number(declared) : null)) is not Term size)
        {
            return Refuse(state, use, "the size of the block is not known");
        }

        bool isInput = isGiven && global is { IsDefined: true } && Contents.ConstantAt(start) is null && !paths.Rules.StartsProgram;
        return FitsIn(state, address, bytes, size, use) && (!isInput || inputs.DemandCells(state, address, bytes, use));
    }

    private bool FitsIn(State state, Address address, Term bytes, Term size, Use use)
    {
        // With all three bounded, the excess cannot wrap.
        string fault = Rule.OutOfBounds.Name();
        ValueSet small = ValueSet.Between(0, Cell.Endless);
        Term offset = Memory.OffsetOf(address);
        Term excess = Terms.Subtract(Terms.Add(offset, bytes), size);
        return paths.Require(state, Terms.In(offset, small), use.At, EndKind.Faulted, fault)
            && paths.Require(state, Terms.In(bytes, small), use.At, EndKind.Faulted, fault)
            && paths.Require(
                state, Terms.In(size, ValueSet.NonNegative), use.At, EndKind.Unknown, "the size of the block may have overflowed")
            && (Executor.Solver.ValuesOfMultiple(state.Condition, excess).Max <= 0
                || paths.Require(state, Terms.In(excess, ValueSet.Between(long.MinValue, 0)), use.At, EndKind.Faulted, fault));
    }

    private bool Refuse(State state, Use use, string reason)
    {
        paths.GiveUp(state, use.At, reason);
        return false;
    }

    private List<State> SplitIndex(State state, Address address, Instruction at)
    {
        int most = abstracted is not null && Contents.ConstantAt(address.Base) is not null ? MostTableEntries : MostIndexValues;
        Term? index = address.Index is Sum { Addends: [Addend only] } ? only.Atom : address.Index;
        if (index is null || paths.ValuesOf(state, index) is var values && (Int128)values.Max - values.Min >= most)
        {
            return [state];
        }

        List<State> cases = [];

        for (long step = 0; step <= values.Max - values.Min; step++)
        {
            State each = state.Fork();
            if (Executor.Assume(each, Terms.Equal(index, Terms.Number(values.Min + step)), at))
            {
                cases.Add(each);
            }
        }

        return cases;
    }

    /// <summary>No block starts after a byte that is taken to be one of its own.</summary>
    private static bool HasCellBefore(State state, Address address) =>
        PathNotes.Of(state).Footprint.Exists(cell => cell.Base == address.Base && cell.Bytes > 0 && cell.Offset < address.Offset);

    private bool StartsBlock(State state, Term pointer, Use use, string family)
    {
        if (abstracted is not null && Memory.Resolve(state, pointer) is { Index: not null } moved)
        {
            paths.Inequalities.Sharpen(state, moved.Index);
        }

        Address address = Memory.Resolve(state, pointer);
        if (address.Index is not null || (paths.Rules.IsTri && address.Offset != 0))
        {
            return Refuse(state, use, "the pointer may not be the start of a block");
        }

        MemoryObject? block = address.Base is null || Executor.IsNull(state, address.Base) ? null : Memory.ObjectAt(state, address.Base);
        Rule? fault = block switch
        {
            null => paths.Rules.IsTri ? Rule.NullDereference : Rule.InvalidFree,
            { Lifetime: Lifetime.Freed } => Rule.DoubleFree,
            { IsAllocation: true, Family: not (null or ExactCalls.OpaqueFamily) } when block.Family != family => Rule.InvalidFree,
            { Base: Variable { IsAddress: true } } when !block.IsAllocation || address.Offset != 0 => Rule.InvalidFree,
            _ when !paths.Rules.IsTri && HasCellBefore(state, address) => Rule.InvalidFree,
            _ => null,
        };
        if (fault is Rule rule)
        {
            paths.End(EndKind.Faulted, state, use.At, rule.Name());
            return false;
        }

        if (block!.IsAllocation
            ? block.Size is null && block.Family != ExactCalls.OpaqueFamily
            : paths.Rules.Inputs == InputPointers.Refused || !InputBlocks.IsInput(block.Base))
        {
            return Refuse(state, use, UnknownTarget);
        }

        if (!block.IsAllocation && !paths.Rules.IsTri)
        {
            InputBlocks.Note(state, new Demand(state.History, DemandKind.Block, block.Base, address.Offset, 0));
        }

        return block.IsAllocation || !paths.Rules.IsTri || inputs.DemandCells(state, address, Terms.Number(TriPrimitives.CellBytes), use);
    }
}
