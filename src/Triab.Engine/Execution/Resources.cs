using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

/// <summary>
/// Moves the states of handles, locks and counted references. A handle is a block with no bytes, so it escapes, joins and leaks as
/// one does. Each step gives false, after telling the policy, if the path ends.
/// </summary>
public sealed class Resources(Executor executor, Policy policy)
{
    /// <summary>The cell in which a stream keeps the descriptor that it has taken over. No access goes there.</summary>
    private const long AdoptedAt = -Cell.Endless;

    /// <summary>Linux's default limit on the descriptors of a process.</summary>
    private const int MostHandles = 1 << 20;

    /// <summary>False where stubs stand in for the library, so that a descriptor is only a number.</summary>
    public bool FollowsHandles { get; set; } = true;

    private Memory Memory => executor.Memory;

    public static ValueSet NumbersOf(IrType type) =>
        ValueSet.Between(TermFactory.LowestHandle, Math.Min(MostHandles, ValueSet.OfWidth(type.Bits).Max));

    /// <param name="range">The values that a handle which is a number may have. Null for a pointer.</param>
    public Term Open(State state, string family, ValueSet? range, Term? size, in Use use)
    {
        if (!FollowsHandles && range is ValueSet numbers)
        {
            return executor.Symbols.Next(VariableKind.Unknown, numbers);
        }

        Variable handle = executor.Symbols.Next(VariableKind.Allocation, range ?? ValueSet.All);
        Term contents = range is null ? executor.Symbols.Next(VariableKind.Unknown, ValueSet.All) : handle;
        state.Put(new MemoryObject(handle, contents) { Family = family, Size = size, Created = executor.EventOf(state, use) });
        return handle;
    }

    /// <summary>A number that was closed is made to name something again, which is not followed.</summary>
    public void Reopen(State state, Term handle)
    {
        if (BlockOf(state, handle) is MemoryObject block)
        {
            state.Put(block with { Lifetime = Lifetime.Live, Ended = null, Exposure = Exposure.Escaped });
        }
    }

    public bool UseHandle(State state, Term handle, in Use use)
    {
        if (FaultOfUse(state, handle, use) is Fault fault)
        {
            return executor.Fail(state, fault);
        }

        policy.UseHandle(state, handle, use);
        return true;
    }

    public Fault? FaultOfUse(State state, Term handle, in Use use) =>
        BlockOf(state, handle) is { Lifetime: Lifetime.Freed } closed
            ? new Fault(Rule.UseAfterFree, executor.EventOf(state, use), handle) { Origin = closed.Ended, Block = closed }
            : null;

    /// <param name="size">For a mapping, how much of it. One that is closed in parts is no longer followed.</param>
    public bool Close(State state, Term handle, string family, Term? size, in Use use)
    {
        if (!FollowsHandles || BlockOf(state, handle) is not MemoryObject block
            || (size is not null && block.Size is not null && !block.Size.SameAs(size)))
        {
            Memory.Escape(state, handle);
            return true;
        }

        if (block.Lifetime == Lifetime.Freed)
        {
            return executor.Fail(
                state, new Fault(Rule.DoubleFree, executor.EventOf(state, use), handle) { Origin = block.Ended, Block = block });
        }

        Array.ForEach(block.Cells, cell => Memory.Release(state, cell));
        Event closed = executor.EventOf(state, use);
        state.Put(block with { Lifetime = Lifetime.Freed, Ended = closed, Family = family, Backing = handle, Cells = [], Elements = [] });
        return true;
    }

    public void Adopt(State state, Term owner, Term handle) =>
        Memory.WriteCell(state, owner, new Cell(AdoptedAt, sizeof(int), handle, IsSpan: false));

    /// <summary>Closes what a block that is being freed has taken over.</summary>
    public bool CloseAdopted(State state, MemoryObject owner, in Use use) =>
        owner.Cells is not [{ Offset: AdoptedAt, IsSpan: false } adopted, ..]
        || Close(state, adopted.Value, Families.Handle(Families.Descriptor), size: null, use);

    /// <summary>A second acquisition is a fault, but the path goes on, as the lock may allow it.</summary>
    public void Lock(State state, Term key, HoldKind kind, bool isConditional, in Use use)
    {
        Hold? released = Array.FindLast(state.Holds, hold => hold.Count < 0 && hold.MayBe(key, kind));
        if (HoldOn(state, Holds.Find(state, key, kind)?.Key ?? released?.Key ?? key, kind, isConditional) is not Hold hold)
        {
            return;
        }

        Event taken = executor.EventOf(state, use);
        if (hold is { Kind: HoldKind.Lock, Depth: > 0, IsLost: false, IsConditional: false } && kind == HoldKind.Lock && hold.Key == key)
        {
            executor.Fail(state.Fork(), new Fault(Rule.LockMisuse, taken, key) { Origin = hold.Acquired, Hold = hold });
        }

        Holds.Put(state, hold with
        {
            Kind = kind,
            Count = hold.Count + 1,
            First = hold.First ?? taken,
            Acquired = hold.Depth > 0 ? hold.Acquired : taken,
        });
    }

    public void Unlock(State state, Term key, bool isConditional, in Use use)
    {
        Hold? held = Holds.Find(state, key, HoldKind.Lock) is { Depth: > 0 } same
            ? same
            : Array.FindLast(state.Holds, hold => hold.Depth > 0 && hold.MayBe(key, HoldKind.Lock));
        if (HoldOn(state, held?.Key ?? key, HoldKind.Lock, isConditional || (held is not null && held.Key != key)) is not Hold hold)
        {
            return;
        }

        Event released = executor.EventOf(state, use);
        bool isTwice = hold is { First: not null, Depth: <= 0, IsLost: false, IsConditional: false };
        if (isTwice)
        {
            executor.Fail(state.Fork(), new Fault(Rule.LockMisuse, released, key) { Origin = hold.Released, Hold = hold });
        }

        Holds.Put(state, hold.After(released) with { IsLost = hold.IsLost || isTwice });
    }

    /// <summary>Unknown code that is given the lock itself may do anything with it.</summary>
    public static void LoseLock(State state, Term key)
    {
        if (Holds.Find(state, key, HoldKind.Lock) is Hold hold)
        {
            Holds.Put(state, hold with { IsLost = true });
        }
    }

    public bool Retain(State state, Term pointer, in Use use)
    {
        if (HoldOn(state, pointer, HoldKind.Reference) is not Hold hold)
        {
            return true;
        }

        MemoryObject block = Memory.ObjectAt(state, Memory.BaseOf(hold.Key)!);
        if (block.Lifetime == Lifetime.Freed)
        {
            return executor.CheckAccess(state, pointer, executor.Terms.Zero, use, out _);
        }

        // A block that only seems owned, as the function releases it, may owe that to this very reference.
        hold = block is { IsAllocation: true, Family: null } ? hold with { IsLost = true } : hold;
        Event taken = executor.EventOf(state, use);
        Holds.Put(
            state, hold with { Count = hold.Count + 1, First = hold.First ?? taken, Acquired = hold.Count > 0 ? hold.Acquired : taken });
        return true;
    }

    /// <summary>The last reference to a new object frees it, unless something else may have one.</summary>
    /// <param name="isHandedOver">The callee takes the reference, and the count stays as it is.</param>
    public bool Release(State state, Term pointer, bool isHandedOver, in Use use)
    {
        if (HoldOn(state, pointer, HoldKind.Reference) is not Hold hold)
        {
            return true;
        }

        MemoryObject block = Memory.ObjectAt(state, Memory.BaseOf(hold.Key)!);
        int owned = hold.Count + (hold.Lent is null ? 1 : 0);
        if (block.Lifetime == Lifetime.Freed)
        {
            return executor.Free(state, block.Base, family: null, use with { Kind = EventKind.Freed });
        }

        if (hold.First is null && Hold.IsRenamed(hold.Key))
        {
            LoseEscapedReferences(state);
        }

        Event released = executor.EventOf(state, use);
        if (owned <= 0 && !hold.IsLost && !isHandedOver && IsReleasedTooOften(block, hold, released))
        {
            var fault = new Fault(Rule.DoubleFree, released, hold.Key) { Origin = hold.Count < 0 ? hold.Released : hold.Lent, Hold = hold };
            State faulty = state.Fork();
            if (executor.NoteDereferenced(faulty, block.Base, use.At))
            {
                executor.Fail(faulty, fault);
            }

            hold = hold with { IsLost = true };
        }

        bool isShared = hold.IsShared || isHandedOver || block.Exposure >= Exposure.Escaped || block.IsAnchored;
        if (owned == 1 && block.IsAllocation && !isShared && !hold.IsLost)
        {
            Memory.Expose(state, block.Base, Exposure.ContentsEscaped);
            return executor.Free(state, block.Base, family: null, use with { Kind = EventKind.Freed });
        }

        if (owned <= 1 || hold.IsLost)
        {
            Memory.Escape(state, block.Base);
        }

        Holds.Put(state, hold.After(released) with { IsShared = isShared });
        return true;
    }

    public void Share(State state, Term pointer)
    {
        if (HoldOn(state, pointer, HoldKind.Reference) is Hold hold)
        {
            Holds.Put(state, hold with { IsShared = true });
        }
    }

    /// <summary>The callee has lost count, so the object may be held elsewhere.</summary>
    public void LoseCount(State state, Term pointer)
    {
        if (HoldOn(state, pointer, HoldKind.Reference) is Hold hold)
        {
            Memory.Escape(state, pointer);
            Holds.Put(state, hold with { IsLost = true });
        }
    }

    public void Lend(State state, Term pointer, in Use use) =>
        Holds.Put(state, new Hold(pointer, HoldKind.Reference) { Lent = executor.EventOf(state, use) });

    // `s->dev = get(dev); unknown(s); put(s->dev);` releases the same object under a new name.
    private void LoseEscapedReferences(State state)
    {
        foreach (Hold hold in state.Holds.Where(hold => hold is { IsLock: false, Count: > 0 }))
        {
            if (Memory.ObjectAt(state, Memory.BaseOf(hold.Key)!).Exposure >= Exposure.Escaped)
            {
                Holds.Put(state, hold with { IsLost = true });
            }
        }
    }

    // A function may be given several references to one object. It shows that it has one by a release that does nothing else.
    private static bool IsReleasedTooOften(MemoryObject block, Hold hold, Event released) =>
        hold.Lent is not null || Families.IsCounted(block.Family)
        || (hold.Released is Event before && before.Innermost.Callee == released.Innermost.Callee && before.At != released.At
            && before.Inner is null && released.Inner is null);

    /// <summary>Null for a number that names nothing, such as -1.</summary>
    private MemoryObject? BlockOf(State state, Term handle) =>
        handle is { IsLeaf: true, UndefinedBits: 0 } and not Variable { Role: VariableKind.Global or VariableKind.Stack }
        && executor.Solver.ValuesOf(state.Condition, handle).Max >= 0
            ? Memory.ObjectAt(state, handle)
            : null;

    /// <summary>Null for a pointer that is null, or an error's code.</summary>
    private Hold? HoldOn(State state, Term pointer, HoldKind kind, bool isConditional = false)
    {
        Address address = Memory.Resolve(state, pointer);
        if (address.Base is null || pointer.UndefinedBits != 0 || executor.Solver.ValuesOf(state.Condition, address.Base).Max <= 0)
        {
            return null;
        }

        Term key = executor.Terms.Add(address.Base, Memory.OffsetOf(address));
        Hold hold = Holds.Find(state, key, kind) ?? new Hold(key, kind);
        return isConditional ? hold with { IsConditional = true } : hold;
    }
}
