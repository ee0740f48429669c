using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

// The operations that can fault. Each gives false, after telling the policy, if the path ends.
public sealed partial class Executor
{
    public bool CheckDefined(State state, Term value, in Use use)
    {
        if (value.UndefinedBits != 0)
        {
            return Fail(state, new Fault(Rule.UninitializedRead, EventOf(state, use), value));
        }

        _policy.Depend(state, value, use);
        return true;
    }

    public bool CheckAccess(State state, Term pointer, Term bytes, in Use use, out Address address)
    {
        address = Memory.Resolve(state, pointer);
        if (FaultOf(state, pointer, address, bytes, use) is Fault fault)
        {
            return Fail(state, fault);
        }

        if (address.Base is null)
        {
            state.Doubts |= Doubts.UnknownCode;
            return true;
        }

        return _policy.Admit(state, address, bytes, use) && NoteDereferenced(state, address.Base, use.At)
            && NoteNotBeforeStart(state, address, use.At);
    }

    /// <inheritdoc cref="Policy.MayAccess"/>
    public void MayAccess(State state, Term pointer, Term bytes, in Use use)
    {
        if (Memory.Resolve(state, pointer) is { Base: not null } address && pointer.UndefinedBits == 0)
        {
            _policy.MayAccess(state, address, bytes, use);
        }
    }

    /// <summary>
    /// Tells the policy of a read that null is spared, such as printing a string, so that a caller must still not pass a freed block.
    /// </summary>
    public void NoteOptionalRead(State state, Term pointer, in Use use)
    {
        if (pointer is Variable { Role: VariableKind.Parameter } && state.Condition.About(pointer) is not { IsDereferenced: true })
        {
            _policy.ReadUnlessNull(state, pointer, use);
        }
    }

    /// <summary>The fault that an access has for all values on the path, if any.</summary>
    public Fault? FaultOf(State state, Term pointer, Address address, Term bytes, in Use use)
    {
        if (pointer.UndefinedBits != 0)
        {
            return new Fault(Rule.UninitializedRead, EventOf(state, use), pointer);
        }

        if (address.Base is null
            ? address.Offset > -Terms.Addresses.Min && address.Offset < Terms.Addresses.Min && !IsDeviceRegister(pointer, use)
            : IsNull(state, address.Base))
        {
            return new Fault(Rule.NullDereference, EventOf(state, use), address.Base ?? pointer)
            {
                Origin = (pointer as Number)?.Origin as Event,
            };
        }

        if (address.Base is null)
        {
            return null;
        }

        MemoryObject block = Memory.ObjectAt(state, address.Base);
        if (block.Lifetime != Lifetime.Live)
        {
            Rule rule = block.Lifetime == Lifetime.Freed ? Rule.UseAfterFree : Rule.UseAfterScope;
            return new Fault(rule, EventOf(state, use), address.Base) { Origin = block.Ended, Block = block };
        }

        return block.Size is not null && IsOutside(state, block, address, bytes) ? OutOfBounds(state, block, address, bytes, use) : null;
    }

    public Fault OutOfBounds(State state, MemoryObject block, Address address, Term bytes, in Use use) =>
        new(Rule.OutOfBounds, EventOf(state, use), address.Base) { Block = block, Offset = Memory.OffsetOf(address), Bytes = bytes };

    /// <summary>By how many bytes an access passes the end of a block that has a size.</summary>
    public Term Excess(MemoryObject block, Address address, Term bytes) =>
        Terms.Subtract(Terms.Add(Memory.OffsetOf(address), bytes), block.Size!);

    public bool IsNull(State state, Term value) => Solver.ValuesOf(state.Condition, value) is { Min: 0, Max: 0 };

    public bool NoteDereferenced(State state, Term pointer, Instruction at)
    {
        if (pointer is Variable { IsAddress: true } || state.Condition.About(pointer) is { IsDereferenced: true })
        {
            return true;
        }

        PathCondition path = state.Condition;
        bool wasOpen = Solver.ValuesOf(path, pointer).Contains(0);
        if (!Solver.AssumeDereferenced(ref path, pointer))
        {
            return false;
        }

        state.Condition = path;
        if (wasOpen)
        {
            state.History = new Decision(state.History, OutermostOf(at), Terms.IsNonZero(pointer)) { IsStated = false };
        }

        return true;
    }

    public Variable Allocate(State state, Term? size, string? family, bool zeroed, in Use use)
    {
        Variable address = Symbols.Next(VariableKind.Allocation, ValueSet.All);
        Event created = EventOf(state, use);
        Term backing = zeroed ? Terms.Number(0, created) : Symbols.Next(VariableKind.Undefined, ValueSet.All, created);
        state.Put(new MemoryObject(address, backing) { Size = size, Family = family, Created = created });
        return address;
    }

    /// <summary>The null pointer of an allocation that failed.</summary>
    public Number FailAllocation(State state, in Use use)
    {
        Event failure = EventOf(state, use);
        state.AllocationFailed = true;
        state.History = new Passage(state.History, failure);
        return Terms.Number(0, failure);
    }

    /// <summary>Frees a block. Null is allowed, and a pointer that may be null needs no fork: freeing null does nothing.</summary>
    public bool Free(State state, Term pointer, string? family, Use use)
    {
        if (pointer.UndefinedBits != 0)
        {
            return CheckDefined(state, pointer, use);
        }

        if (Families.IsHandle(family))
        {
            return Resources.Close(state, pointer, family!, size: null, use);
        }

        Address address = Memory.Resolve(state, pointer);
        if (address.Base is null)
        {
            bool isNull = address.Offset == 0 || pointer is Number { Origin: not null } || use.Inner is not null;
            return isNull || Fail(state, new Fault(Rule.InvalidFree, EventOf(state, use), pointer));
        }

        // An address that is worked out from numbers, as a page's is, does not say which block it is of.
        if (IsNull(state, address.Base) || address is { Index: not null, Base.IsPointer: false })
        {
            return true;
        }

        MemoryObject block = Memory.ObjectAt(state, address.Base);
        if (FaultOfFree(state, block, address, family, use) is Fault fault)
        {
            // Where the pointer can also be null, that part of the path goes on.
            State faulty = state.Fork();
            if (NoteDereferenced(faulty, address.Base, use.At))
            {
                Fail(faulty, fault);
            }

            return Assume(state, Terms.IsZero(address.Base), use.At);
        }

        if (!Resources.CloseAdopted(state, block, use))
        {
            return false;
        }

        if (!Memory.IsTracked(address.Base))
        {
            Memory.Escape(state, address.Base);

            // No caller will learn of this free.
            state.Doubts |= address.Base is Operation && address.Base.Sources.HasFlag(Sources.Input) ? Doubts.Approximate : Doubts.None;
        }

        state.Doubts |= address.Index is null ? Doubts.None : Doubts.Elements;
        Memory.NoteUnlinked(state, address.Base);
        Event freed = EventOf(state, use with { IsSpeculative = use.IsSpeculative || TestsCountOf(state, address.Base) });
        Memory.ExposeForgotten(state, address.Base);
        long distance = address.Index is null ? address.Offset : MemoryObject.Somewhere;
        End(state, Memory.ObjectAt(state, address.Base) with { Family = family, FreedAt = distance }, Lifetime.Freed, freed);
        return true;
    }

    public bool Fail(State state, Fault fault)
    {
        _policy.Fail(state, fault);
        return false;
    }

    // An index that was used on a new block was not negative, or the path would have ended there.
    private bool NoteNotBeforeStart(State state, Address address, Instruction at) =>
        address is not { Base: Variable { Role: VariableKind.Allocation }, Index: not null }
        || Memory.ObjectAt(state, address.Base).Size is null
        || Solver.ValuesOf(state.Condition, Memory.OffsetOf(address)) is not { Min: < 0 and not long.MinValue, Max: >= 0 }
        || Assume(state, Terms.In(Memory.OffsetOf(address), ValueSet.NonNegative), at, stated: false);

    // A field of a null pointer is a small number too, but that remembers where the null came from.
    private static bool IsDeviceRegister(Term pointer, in Use use) =>
        pointer is Number { Constant: not 0, Origin: null }
        && (use.Inner?.Innermost.At ?? use.At) is Load { IsVolatile: true } or Store { IsVolatile: true };

    private Fault? FaultOfFree(State state, MemoryObject block, Address address, string? family, in Use use)
    {
        if (block.Lifetime == Lifetime.Freed)
        {
            return new Fault(Rule.DoubleFree, EventOf(state, use), block.Base) { Origin = block.Ended, Block = block };
        }

        // Of a block that is only assumed, not even the start is known.
        if (block.Base is not Variable { IsAddress: true } || block is { IsAllocation: true, Family: null, Size: null })
        {
            return null;
        }

        if (!block.IsAllocation || !Solver.ValuesOf(state.Condition, Memory.OffsetOf(address)).Contains(0))
        {
            return new Fault(Rule.InvalidFree, EventOf(state, use), block.Base) { Block = block, Offset = Memory.OffsetOf(address) };
        }

        bool mismatched = family is not null && block.Family is not null && family != block.Family;
        return mismatched ? new Fault(Rule.InvalidFree, EventOf(state, use), block.Base) { Block = block, WrongFamily = family } : null;
    }

    private void End(State state, MemoryObject block, Lifetime lifetime, Event ended)
    {
        if (block.Exposure != Exposure.None)
        {
            Array.ForEach(block.Cells, cell => Memory.Release(state, cell));
            Array.ForEach(block.Elements, element => Memory.Escape(state, element.Value));
        }

        state.Put(block with { Lifetime = lifetime, Ended = ended, Backing = block.Base, Cells = [], Elements = [] });
    }

    private bool IsOutside(State state, MemoryObject block, Address address, Term bytes)
    {
        if (address.Index is null && block.Size!.Symbolic is null && bytes.Symbolic is null)
        {
            return bytes.Constant > 0 && block.Size.Constant >= 0
                && (address.Offset < 0 || bytes.Constant > block.Size.Constant - address.Offset);
        }

        return Solver.ValuesOf(state.Condition, bytes).Max > 0
            && (Solver.ValuesOfMultiple(state.Condition, Excess(block, address, bytes)).Min > 0
                || Solver.ValuesOf(state.Condition, Memory.OffsetOf(address)).Max < 0);
    }

    /// <summary>True if the path has tested a count that it decrements, in the block itself or in one that leads to it.</summary>
    private bool TestsCountOf(State state, Term block)
    {
        if (Counters.Count == 0)
        {
            return false;
        }

        // After unknown code has run, a block's fields are named after its new backing.
        HashSet<Term> holders = [];
        for (Term? step = block; step is not null; step = step is Content content ? Memory.BaseOf(content.Address) : null)
        {
            holders.Add(step);
            holders.UnionWith(state.Objects.Find(step)?.Backing.Symbolic is Term backing ? [backing] : []);
        }

        List<Term> leaves = [];
        state.Condition.Stated().ForEach(fact => fact.Subject.CollectLeaves(leaves));
        return leaves.Exists(leaf => Counters.Contains(leaf) && Memory.IsReadFrom(leaf, holders));
    }
}
