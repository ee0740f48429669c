using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>The effects that the library table can only name.</summary>
internal static class SpecialEffects
{
    /// <summary>Null for one that no path can observe.</summary>
    public static Effect? Of(SpecialEffect kind, int argument) => kind switch
    {
        SpecialEffect.GrowLine => GrowsLine,
        SpecialEffect.LocateErrno => call => call.Executor.Library.LocateErrno(call),
        SpecialEffect.RepeatLookUp => call => call.Executor.Library.RepeatLookUp(call),
        SpecialEffect.AttachBuffer => AttachesBuffer,
        SpecialEffect.PublishBuffer => call => PublishesBuffer(call, handsOver: false),
        SpecialEffect.HandOverBuffer => call => PublishesBuffer(call, handsOver: true),
        SpecialEffect.RejectNull => call =>
            (call.AddressOf(argument).Base is Term start && !call.Executor.IsNull(call.State, start)) || Uses(argument)(call),
        SpecialEffect.Dismantle => Exposes(argument, Exposure.ContentsEscaped),
        SpecialEffect.AddWithOverflow => WithOverflow((terms, left, right) => terms.Add(left, right)),
        SpecialEffect.SubtractWithOverflow => WithOverflow((terms, left, right) => terms.Subtract(left, right)),
        SpecialEffect.MultiplyWithOverflow => WithOverflow((terms, left, right) => terms.Apply(Operator.Multiply, left, right)),
        SpecialEffect.FreeCell => FreesCell,
        SpecialEffect.RaiseError => call => call.Executor.Fail(
            call.State, new Fault(Rule.Error, call.Executor.EventOf(call.State, call.Site.UseOf(-1, EventKind.Raised)), null)),
        SpecialEffect.Throw => CppModels.Throws,
        SpecialEffect.SelectHandler => Returns(call => call.Executor.SelectorOf(call[0])),
        SpecialEffect.CastDown => CppModels.CastsDown,
        SpecialEffect.AcquireGuard => Returns(1),
        SpecialEffect.Suspend => call => RowModels.MayReturnAgain(call) && Returns(Arg(1))(call),
        _ => null,
    };

    /// <summary>Gives <c>*line</c> a block if it has none. One that it has may move, so it is no longer followed.</summary>
    private static bool GrowsLine(ModelCall call)
    {
        Term line = Pointee(0)(call);
        if (call.Executor.IsNull(call.State, line))
        {
            return Allocates(null, Families.Malloc, NewBytes.Filled)(call) && StoresResultAt(0)(call);
        }

        if (call.Memory.Resolve(call.State, line).Base is Term start
            && call.Memory.ObjectAt(call.State, start) is { Lifetime: Lifetime.Live } block)
        {
            call.State.Put(block with { Size = null });
            call.Memory.Forget(call.State, new Address(start, null, 0), Cell.Endless);
        }

        return true;
    }

    // Nothing else writes a stream's bytes, so its first two words can hold the two places.
    private static bool AttachesBuffer(ModelCall call)
    {
        int word = call.Executor.PointerBytes;
        call.Memory.Write(call.State, new Address(call.Result, null, 0), word, call[0]);
        call.Memory.Write(call.State, new Address(call.Result, null, word), word, call[1]);
        return true;
    }

    /// <param name="handsOver">The buffer is the program's to free from now on.</param>
    private static bool PublishesBuffer(ModelCall call, bool handsOver)
    {
        if (call.AddressOf(0).Base is not Term stream || call.State.Objects.Find(stream) is not
            { Family: Families.Stream, Cells: [{ IsSpan: false, Offset: 0 } text, { IsSpan: false } length] })
        {
            return true;
        }

        Address place = call.Memory.Resolve(call.State, text.Value);
        if (place.Base is not null && call.Memory.ObjectAt(call.State, place.Base).Lifetime == Lifetime.Live
            && (handsOver ? Allocates(null, Families.Malloc, NewBytes.Filled) : ReturnsStatic)(call))
        {
            call.Memory.Write(call.State, place, call.Executor.PointerBytes, call.Result!);
            call.Result = null;
        }

        call.Memory.Forget(call.State, call.Memory.Resolve(call.State, length.Value), call.Executor.PointerBytes);
        return true;
    }

    private static bool FreesCell(ModelCall call)
    {
        bool isFreed = call.AddressOf(0).Base is Term cell && call.Memory.ObjectAt(call.State, cell).Lifetime == Lifetime.Freed;
        return (isFreed || call.Access(0, call.Terms.Zero, EventKind.Freed)) && Frees(0)(call);
    }

    /// <summary>The wrapped result and a flag, which is known to be clear where small operands cannot overflow.</summary>
    private static Effect WithOverflow(Func<TermFactory, Term, Term, Term> operation) => call =>
    {
        IrType type = call.Site.Call.Arguments[0].Type;
        if (type.Kind == TypeKind.Integer && type.Bits <= 64)
        {
            Term exact = operation(call.Terms, call[0], call[1]);
            ValueSet small = ValueSet.Between(0, int.MaxValue);
            bool fits = call.ValuesOf(call[0]).IsSubsetOf(small) && call.ValuesOf(call[1]).IsSubsetOf(small)
                && call.ValuesOf(exact).IsSubsetOf(ValueSet.OfWidth(type.Bits).Intersect(ValueSet.NonNegative));
            Term flag = fits ? call.Terms.Zero : call.Unknown(ValueSet.Boolean);
            call.Result = call.Terms.Bundle([new Part(0, type.Bytes, call.Terms.Wrap(exact, type.Bits)), new Part(type.Bytes, 1, flag)]);
        }

        return true;
    };
}
