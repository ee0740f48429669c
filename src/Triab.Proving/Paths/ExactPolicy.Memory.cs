using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

// Accesses and frees. One goes ahead only inside a block that is known, or that the precondition supplies.
internal abstract partial class ExactPolicy
{
    /// <summary>An index with no more values than this is taken one value at a time.</summary>
    private const int MostIndexValues = 16;

    private const string UnknownTarget = "what the pointer points at is not known";

    private void Read(State before, Load load, List<State> results)
    {
        Term pointer = ValueOf(before, load.Address);
        foreach (State state in Access(before, pointer, Terms.Number(load.Type.Bytes), new Use(EventKind.Read, load, load.Address)))
        {
            if (Memory.Resolve(state, pointer).Index is null)
            {
                Perform(state, load, results);
                continue;
            }

            Executor.Set(state, load, AnyValue(load.Type.Bits));
            results.Add(state);
        }
    }

    private void Write(State before, Store store, List<State> results)
    {
        Term pointer = ValueOf(before, store.Address);
        int bytes = store.Stored.Type.Bytes;
        foreach (State state in Access(before, pointer, Terms.Number(bytes), new Use(EventKind.Written, store, store.Address)))
        {
            Address address = Memory.Resolve(state, pointer);
            if (address.Index is null)
            {
                Perform(state, store, results);
                continue;
            }

            Memory.Forget(state, address, bytes);
            results.Add(state);
        }
    }

    /// <summary>The cases of a path in which an access is valid. The others have ended.</summary>
    private List<State> Access(State before, Term pointer, Term bytes, Use use)
    {
        List<State> valid = [];
        foreach (State state in Reveal(before, pointer, use))
        {
            Address address = Memory.Resolve(state, pointer);
            if (Rules.IsTri && (address.Index is not null || address.Offset != 0))
            {
                GiveUp(state, use.At, "the address may be that of no cell");
            }
            else if (Executor.FaultOf(state, pointer, address, bytes, use) is Fault fault)
            {
                Fail(state, fault);
            }
            else if (IsInside(state, address, bytes, use))
            {
                SplitIndex(state, address, use.At, valid);
            }
        }

        return valid;
    }

    /// <summary>The cases of a path in which the block that a pointer points into has an object, if it can be given one.</summary>
    private List<State> Reveal(State state, Term pointer, Use use)
    {
        Term? start = Memory.Resolve(state, pointer).Base;
        if (start is not null && PathNotes.Of(state).SegmentAt(start) is Chunk segment)
        {
            return new Unfolding(Executor).Unfold(state, segment, atBack: start != segment.First);
        }

        bool isNewInput = start is not null && IsInput(start) && state.Objects.Find(start) is null && !Executor.IsNull(state, start);
        return isNewInput && Rules.Inputs != InputPointers.Refused ? Abduce(state, start!, use) : [state];
    }

    private static bool IsInput(Term pointer) => pointer is { IsLeaf: true, Sources: Sources.Input };

    private List<State> Abduce(State state, Term input, Use use)
    {
        List<Term> apart = [];
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag).Where(block => block.Alias is null))
        {
            Term same = Terms.Equal(input, block.Base);
            if (Executor.Solver.Decide(state.Condition, same) == true)
            {
                state.Put(new MemoryObject(input, input) { Alias = block.Base });
                return [state];
            }

            if (IsInput(block.Base))
            {
                apart.Add(Terms.Not(same));
            }
        }

        List<State> cases = [];
        void Add(DemandKind kind, Term[] facts, Lifetime lifetime)
        {
            State each = state.Fork();
            PathCondition path = each.Condition;
            if (Array.TrueForAll(facts, fact => Executor.Solver.Assume(ref path, fact)))
            {
                each.Condition = path;
                Note(each, new Demand(each.History, kind, input, 0, 0) { Facts = facts });
                if (kind != DemandKind.Null)
                {
                    each.Put(new MemoryObject(input, input) { Lifetime = lifetime });
                }

                cases.Add(each);
            }
        }

        // A cell of no bytes only says that there is a block. The access then demands what it touches.
        Add(DemandKind.Cell, [Terms.IsNonZero(input), .. apart], Lifetime.Live);
        if (cases.Count == 0)
        {
            GiveUp(state, use.At, "two inputs may point into one block");
            return cases;
        }

        if (Rules.Inputs >= InputPointers.ValidOrNull)
        {
            Add(DemandKind.Null, [Terms.IsZero(input)], Lifetime.Live);
        }

        if (Rules.Inputs == InputPointers.ValidNullOrFreed)
        {
            Add(DemandKind.Freed, [Terms.IsNonZero(input), .. apart], Lifetime.Freed);
        }

        return cases;
    }

    private static void Note(State state, Demand demand)
    {
        PathNotes notes = PathNotes.Of(state);
        state.History = demand;
        state.Notes = notes with { Footprint = notes.Footprint.Add(demand) };
    }

    private bool IsInside(State state, Address address, Term bytes, Use use)
    {
        if (address.Base is not Term start || start is Variable { Meaning: Function })
        {
            return Refuse(state, use, UnknownTarget);
        }

        var global = (start as Variable)?.Meaning as Global;
        if (global is { IsConstant: true } && use.Kind == EventKind.Written)
        {
            return Refuse(state, use, "a constant is written");
        }

        bool isGiven = Rules.Inputs != InputPointers.Refused;
        if (start is not Variable { IsAddress: true })
        {
            return isGiven && IsInput(start) ? DemandCells(state, address, bytes, use) : Refuse(state, use, UnknownTarget);
        }

        MemoryObject block = Memory.ObjectAt(state, start);
        if (block.Family == OpaqueFamily)
        {
            return true;
        }

        if ((block.Size ?? (global?.Bytes is long declared ? Terms.Number(declared) : null)) is not Term size)
        {
            return Refuse(state, use, "the size of the block is not known");
        }

        bool isInput = isGiven && global is { IsConstant: false, IsDefined: true } && !Rules.StartsProgram;
        return FitsIn(state, address, bytes, size, use) && (!isInput || DemandCells(state, address, bytes, use));
    }

    private bool FitsIn(State state, Address address, Term bytes, Term size, Use use)
    {
        // With all three bounded, the excess cannot wrap.
        string fault = Rule.OutOfBounds.Name();
        ValueSet small = ValueSet.Between(0, Cell.Endless);
        Term offset = Memory.OffsetOf(address);
        Term excess = Terms.Subtract(Terms.Add(offset, bytes), size);
        return Require(state, Terms.In(offset, small), use.At, EndKind.Faulted, fault)
            && Require(state, Terms.In(bytes, small), use.At, EndKind.Faulted, fault)
            && Require(state, Terms.In(size, ValueSet.NonNegative), use.At, EndKind.Unknown, "the size of the block may have overflowed")
            && (Executor.Solver.ValuesOfMultiple(state.Condition, excess).Max <= 0
                || Require(state, Terms.In(excess, ValueSet.Between(long.MinValue, 0)), use.At, EndKind.Faulted, fault));
    }

    /// <summary>Adds the bytes of an input that the path has not touched before to its precondition.</summary>
    private bool DemandCells(State state, Address address, Term bytes, Use use)
    {
        ValueSet lengths = ValuesOf(state, bytes);
        if (address.Index is not null || !lengths.IsSingle || lengths.Min is < 0 or > Cell.Endless)
        {
            return Refuse(state, use, "an input is accessed at a variable index or with a variable length");
        }

        (long next, long end) = (address.Offset, address.Offset + lengths.Min);
        IEnumerable<Demand> known = PathNotes.Of(state).Footprint.Where(cell => cell.Base == address.Base && cell.Bytes > 0);
        foreach ((long from, long to) in known.Select(cell => (cell.Offset, cell.End)).Append((end, end)).Order())
        {
            if (next < Math.Min(from, end))
            {
                Note(state, new Demand(state.History, DemandKind.Cell, address.Base!, next, Math.Min(from, end) - next));
            }

            next = Math.Max(next, to);
        }

        return true;
    }

    private bool Refuse(State state, Use use, string reason)
    {
        GiveUp(state, use.At, reason);
        return false;
    }

    private void SplitIndex(State state, Address address, Instruction at, List<State> cases)
    {
        Term? index = address.Index is Sum { Addends: [Addend only] } ? only.Atom : address.Index;
        if (index is null || ValuesOf(state, index) is var values && (Int128)values.Max - values.Min >= MostIndexValues)
        {
            cases.Add(state);
            return;
        }

        for (long step = 0; step <= values.Max - values.Min; step++)
        {
            State each = state.Fork();
            if (Executor.Assume(each, Terms.Equal(index, Terms.Number(values.Min + step)), at))
            {
                cases.Add(each);
            }
        }
    }

    /// <summary>The cases of a path in which a pointer is null, or the start of a live heap block.</summary>
    private List<State> Freeable(State before, Term pointer, Use use)
    {
        if (!Executor.CheckDefined(before, pointer, use))
        {
            return [];
        }

        // Freeing null is no fault in C, so whether an input is null is a question that the code asks.
        List<State> cases = [];
        if (!Rules.IsTri && pointer.Symbolic is not Variable { IsAddress: true })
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

        cases.AddRange(Reveal(before, pointer, use).Where(state => StartsBlock(state, pointer, use)));
        return cases;
    }

    private bool StartsBlock(State state, Term pointer, Use use)
    {
        Address address = Memory.Resolve(state, pointer);
        if (address.Index is not null || (Rules.IsTri && address.Offset != 0))
        {
            return Refuse(state, use, "the pointer may not be the start of a block");
        }

        MemoryObject? block = address.Base is null || Executor.IsNull(state, address.Base) ? null : Memory.ObjectAt(state, address.Base);
        Rule? fault = block switch
        {
            null => Rules.IsTri ? Rule.NullDereference : Rule.InvalidFree,
            { Lifetime: Lifetime.Freed } => Rule.DoubleFree,
            { Base: Variable { IsAddress: true } } when !block.IsAllocation || address.Offset != 0 => Rule.InvalidFree,
            _ => null,
        };
        if (fault is Rule rule)
        {
            End(EndKind.Faulted, state, use.At, rule.Name());
            return false;
        }

        if (block!.IsAllocation
            ? block.Size is null && block.Family != OpaqueFamily
            : Rules.Inputs == InputPointers.Refused || !IsInput(block.Base))
        {
            return Refuse(state, use, UnknownTarget);
        }

        if (!block.IsAllocation && !Rules.IsTri)
        {
            Note(state, new Demand(state.History, DemandKind.Block, block.Base, address.Offset, 0));
        }

        return block.IsAllocation || !Rules.IsTri || DemandCells(state, address, Terms.Number(TriPrimitives.CellBytes), use);
    }

    /// <summary>Frees what <see cref="Freeable"/> has let pass.</summary>
    private void Release(State state, Term pointer)
    {
        if (!Executor.IsNull(state, pointer))
        {
            Address address = Memory.Resolve(state, pointer);
            MemoryObject block = Memory.ObjectAt(state, address.Base!);
            state.Put(block with { Lifetime = Lifetime.Freed, FreedAt = address.Offset, Backing = block.Base, Cells = [] });
        }
    }
}
