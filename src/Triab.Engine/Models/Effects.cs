using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Logic.Pure;

namespace Triab.Engine.Models;

/// <summary>A number that a model works out from the call.</summary>
public delegate Term Amount(ModelCall call);

/// <summary>The steps that models are made of. Arguments count from 0. This part allocates, frees and returns.</summary>
public static partial class Effects
{
    public static Effect NeverReturns { get; } = call =>
    {
        call.Executor.Stop(call.State, call.Site.Call);
        return false;
    };

    /// <summary>Returns null. The outcome exists only where allocations can fail.</summary>
    public static Effect RunsOutOfMemory { get; } = call =>
    {
        call.Result = call.Executor.AllocationsCanFail
            ? call.Executor.FailAllocation(call.State, call.Site.UseOf(-1, EventKind.AllocationFailed))
            : null;
        return call.Result is not null;
    };

    /// <summary>Returns null for a reason outside the program, which a caller must expect.</summary>
    public static Effect Fails { get; } = ReturnsNull(isSpeculative: false);

    /// <summary>Returns null as a search does. A caller that does not test for it may know that it cannot happen.</summary>
    public static Effect FindsNothing { get; } = ReturnsNull(isSpeculative: true);

    public static Amount Arg(int argument) => call => call[argument];

    public static Amount Bytes(long count) => call => call.Terms.Number(count);

    public static Amount Word { get; } = call => call.Terms.Number(call.Executor.PointerBytes);

    public static Amount Product(int first, int second) => call => call.Terms.Apply(Operator.Multiply, call[first], call[second]);

    public static Amount LengthOf(int argument) => call => call.Memory.StringLength(call.State, call.AddressOf(argument));

    public static Amount StringSizeOf(int argument) => call => call.Terms.Add(LengthOf(argument)(call), 1);

    /// <summary>The result is a new block, which is undefined unless it is zeroed or filled.</summary>
    public static Effect Allocates(Amount? size, string? family = Families.Malloc, bool zeroed = false, bool filled = false) => call =>
    {
        Term? bytes = size is null ? null : call.Terms.Unwrapped(size(call));
        call.Result = call.Executor.Allocate(call.State, bytes, family, zeroed, call.Site.UseOf(-1, EventKind.Allocated));
        if (filled)
        {
            call.State.Put(call.Memory.ObjectAt(call.State, call.Result) with { Backing = call.Unknown(ValueSet.All) });
        }

        return true;
    };

    /// <summary>The new block that is the result starts as a copy of an argument's, if that is not null.</summary>
    public static Effect MovesFrom(int argument) => call =>
    {
        call.State.Put(call.Memory.Moved(call.State, call.Memory.ObjectAt(call.State, call.Result!), call.AddressOf(argument)));
        return true;
    };

    public static Effect Frees(int argument, string? family = Families.Malloc) =>
        call => call.Executor.Free(call.State, call[argument], family, call.Site.UseOf(argument, EventKind.Freed));

    /// <summary>The library holds on to the pointer, so the block is no leak.</summary>
    public static Effect Keeps(int argument) => Exposes(argument, Exposure.Escaped);

    /// <summary>The library, or code that it calls back, may do anything with what the pointer reaches.</summary>
    public static Effect Overwrites(int argument) => Exposes(argument, Exposure.Overwritten);

    /// <summary>Stores the result so far through an argument. A later step sets the real result.</summary>
    public static Effect StoresResultAt(int argument) => call =>
    {
        int bytes = call.Executor.PointerBytes;
        call.Memory.Write(call.State, call.AddressOf(argument), bytes, call.Result!);
        call.Result = null;
        return true;
    };

    public static Effect Returns(Amount value) => call =>
    {
        call.Result = value(call);
        return true;
    };

    public static Effect Returns(long value) => Returns(Bytes(value));

    public static Effect ReturnsBetween(long min, long max) => Returns(call => call.Unknown(ValueSet.Between(min, max)));

    /// <summary>A count from <paramref name="min"/> up to an amount.</summary>
    public static Effect ReturnsUpTo(long min, Amount most) => call =>
    {
        call.Result = call.Unknown(ValueSet.Between(min, Cell.Endless));
        Term limit = most(call);
        return call.ValuesOf(limit).Min < 0 || call.Guarantee(call.Terms.Not(call.Terms.Less(limit, call.Result, signed: true)));
    };

    /// <summary>A pointer into an argument's block.</summary>
    public static Effect ReturnsInside(int argument) =>
        Returns(call => call.Terms.Add(call[argument], call.Unknown(ValueSet.Between(0, int.MaxValue))));

    /// <summary>A valid pointer to the library's own storage.</summary>
    public static Effect ReturnsStatic { get; } = call =>
    {
        call.Result = call.Unknown(call.Terms.ValidPointers);
        call.Result.IsPointer = true;
        return true;
    };

    /// <summary>The outcome happens only if an argument is, or is not, zero.</summary>
    public static Effect When(int argument, bool isZero) => call =>
        call.Executor.Assume(call.State, isZero ? call.Terms.IsZero(call[argument]) : call.Terms.IsNonZero(call[argument]), call.Site.Call);

    /// <summary>The steps apply unless the argument is, or may be, null.</summary>
    public static Effect UnlessNull(int argument, params Effect[] effects) => call =>
    {
        Term? pointer = call.AddressOf(argument).Base;
        return pointer is null || call.ValuesOf(pointer).Contains(0) || Array.TrueForAll(effects, effect => effect(call));
    };

    /// <summary>Marks an outcome that the world outside the program picks.</summary>
    public static Effect ByChance { get; } = call =>
    {
        call.State.Doubts |= Doubts.UnknownResult;
        return true;
    };

    private static Effect Exposes(int argument, Exposure exposure) => call =>
    {
        call.State.Doubts |= Doubts.UnknownCode;
        call.Memory.Expose(call.State, call[argument], exposure);
        return true;
    };

    private static Effect ReturnsNull(bool isSpeculative) => call =>
    {
        call.State.Doubts |= Doubts.UnknownResult;
        call.Result = call.Terms.Number(
            0, call.Executor.EventOf(call.State, call.Site.UseOf(-1, EventKind.Failed) with { IsSpeculative = isSpeculative }));
        return true;
    };
}
