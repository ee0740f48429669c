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
        return call.Result is not null && call.Executor.Library.SetErrno(call, Occasion.Always);
    };

    public static Amount Arg(int argument) => call => call[argument];

    public static Amount Bytes(long count) => call => call.Terms.Number(count);

    public static Amount LengthOf(int argument) => call =>
    {
        Address text = call.AddressOf(argument);
        Term length = call.Memory.StringLength(call.State, text);

        // A string ends within its block.
        if (length is Content { Address.Sources: not Sources.Input } && text is { Base: Term start, Index: null }
            && call.Memory.ObjectAt(call.State, start).Size is Number size)
        {
            call.Guarantee(call.Terms.In(length, ValueSet.Between(0, size.Constant - text.Offset - 1)));
        }

        return length;
    };

    /// <summary>The result is a new block. No allocator can give one whose size does not fit a <c>ptrdiff_t</c>.</summary>
    public static Effect Allocates(Amount? size, string? family, NewBytes content) => call =>
    {
        Term? bytes = size is null ? null : call.Terms.Unwrapped(size(call));
        if (bytes is not null && !call.Guarantee(call.Terms.In(bytes, ValueSet.Between(0, call.LargestObject))))
        {
            return false;
        }

        call.Result = call.Executor.Allocate(call.State, bytes, family, content == NewBytes.Zero, call.Site.UseOf(-1, EventKind.Allocated));
        if (content == NewBytes.Filled)
        {
            call.State.Put(call.Memory.ObjectAt(call.State, call.Result) with { Backing = call.Unknown(ValueSet.All) });
        }

        return true;
    };

    /// <summary>Only a size that is known to be zero counts, as callers rightly take any other null for a failure.</summary>
    public static Effect FreesIfEmpty(int argument, Amount bytes) => call =>
    {
        call.IsOver = call.Executor.IsNull(call.State, bytes(call)) && !call.Executor.IsNull(call.State, call[argument]);
        if (call.IsOver)
        {
            call.Result = call.Terms.Number(0, call.Executor.EventOf(call.State, call.Site.UseOf(-1, EventKind.Failed)));
        }

        return !call.IsOver || Frees(argument)(call);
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

    public static Effect ReturnsBetween(long min, long max) => Returns(call =>
    {
        ValueSet range = ValueSet.Between(min, max == Vocabulary.AnyLength ? call.LongestLength : max);
        ValueSet fitting = range.Intersect(ValueSet.OfWidth(call.Site.Call.Type.Bits));
        return call.Unknown(fitting.IsEmpty ? range : fitting);
    });

    /// <summary>A count from <paramref name="min"/> up to an amount.</summary>
    public static Effect ReturnsUpTo(long min, Amount most) => call =>
    {
        call.Result = call.Unknown(ValueSet.Between(min, call.LongestLength));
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

    /// <param name="isSpeculative">As of a search: a caller that does not test for it may know that it cannot happen.</param>
    public static Effect ReturnsFailure(long result, bool isSpeculative) => call =>
    {
        call.State.Doubts |= Doubts.UnknownResult;
        Event failure = call.Executor.EventOf(call.State, call.Site.UseOf(-1, EventKind.Failed) with { IsSpeculative = isSpeculative });
        call.Result = call.Terms.Number(result, call.Site.Call.Type.Kind == Ir.TypeKind.Pointer ? failure : null);
        return true;
    };

    public static Effect CallsBack(int argument) => call => call.Executor.IsNull(call.State, call[argument]) || RunsProgramCode(call);

    /// <summary>Some function of the program runs unseen, so the globals that the path has written or tested are no longer known.</summary>
    public static bool RunsProgramCode(ModelCall call)
    {
        List<Term> tested = [];
        call.State.Condition.Stated().ForEach(fact => fact.Subject.CollectLeaves(tested));
        IEnumerable<Term?> known = call.State.ObjectsTagged(MemoryObject.AnyTag).Select(block => block.Base)
            .Concat(tested.OfType<Content>().Select(content => Memory.BaseOf(content.Address)));
        foreach (Variable global in known.OfType<Variable>().Where(block => block.Role == VariableKind.Global).Distinct().ToList())
        {
            if (Contents.ConstantAt(global) is null)
            {
                call.Memory.Overwrite(call.State, global);
            }
        }

        call.State.Doubts |= Doubts.UnknownCode;
        return true;
    }

    internal static Effect Exposes(int argument, Exposure exposure) => call =>
    {
        call.State.Doubts |= Doubts.UnknownCode;
        call.Memory.Expose(call.State, call[argument], exposure);
        return true;
    };
}
