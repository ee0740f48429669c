using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Engine.Models;

/// <summary>Gives the rows of the library table their meaning on symbolic states.</summary>
internal static class RowModels
{
    public static Model Of(LibraryFunction row) => new(StepsOf(row.Always), Array.ConvertAll(row.Outcomes, StepsOf))
    {
        Row = row,
        ManagesMemory = row.ManagesMemory,
        Releases = row.Releases,
        Replaces = row.Replaces,
    };

    private static Effect[] StepsOf(LibraryEffect[] effects) => [.. effects.Select(StepOf).OfType<Effect>()];

    /// <summary>Null for an effect that no path can observe.</summary>
    private static Effect? StepOf(LibraryEffect effect) => effect switch
    {
        UseObject use => Uses(use.Argument),
        Read { Extent: Extent.Whole, Bytes: Quantity bytes } read => Reads(read.Argument, AmountOf(bytes)),
        Read { Extent: Extent.Optional } read => Effects.UnlessNull(read.Argument, ReadsUpTo(read.Argument, Bytes(1))),
        Read read => ReadsUpTo(read.Argument, OptionalAmountOf(read.Bytes) ?? Bytes(1)),
        LibraryEffect.ReadString read => ReadsString(read.Argument),
        Write { Text: WrittenText text } write => TextEffects.Writes(write.Argument, text, OptionalAmountOf(write.Bytes), write.Extent),
        Write { Extent: Extent.UpTo, Bytes: Quantity.Argument room } write => WritesInto(write.Argument, Arg(room.Index)),
        Write { Extent: Extent.Whole, Bytes: Quantity bytes } write => Writes(write.Argument, AmountOf(bytes)),
        Write { Extent: Extent.Optional } write => MayWrite(write.Argument, OptionalAmountOf(write.Bytes)),
        Write write => WritesUpTo(write.Argument, OptionalAmountOf(write.Bytes)),
        CopyBytes copy => Copies(copy.Target, copy.Source, AmountOf(copy.Bytes)),
        Fill fill => Fills(fill.Target, AmountOf(fill.Value), AmountOf(fill.Bytes)),
        Follow { Writes: true } follow => Overwrites(follow.Argument),
        Print print => Formats(print.Format),
        Scan scan => Scans(scan.Format),
        StoreResult store => StoresResultAt(store.Argument),
        StoreInside store => StoresInside(store.Target, store.Source),
        Allocate allocate => Allocation(allocate),
        MoveFrom move => MovesFrom(move.Argument),
        Free free => call => Frees(free.Argument, FamilyOf(call, free.Family))(call),
        FreeIfEmpty free => FreesIfEmpty(free.Argument, AmountOf(free.Bytes)),
        Keep { How: Keeping.Held } keep => Keeps(keep.Argument),
        Keep { How: Keeping.Owned } keep => Overwrites(keep.Argument),
        CallBack { IsDeferred: false } back => CallsBack(back.Argument),
        Yield => RunsProgramCode,
        End { How: Ending.Jump } => CppModels.ThrowsUnseen,
        End => NeverReturns,
        ReturnTwice => MayReturnAgain,
        ReturnValue result => Returns(AmountOf(result.Value)),
        ReturnBetween range => ReturnsBetween(range.Min, range.Max),
        ReturnUpTo { Max: Quantity.StringLength text } range => Locating(ReturnsUpTo(range.Min, AmountOf(text)), text.Index),
        ReturnUpTo range => ReturnsUpTo(range.Min, AmountOf(range.Max)),
        ReturnInside inside => Locating(ReturnsInside(inside.Argument), inside.Argument),
        ReturnStatic => ReturnsStatic,
        Fail { Reason: Failure.OutOfMemory } => RunsOutOfMemory,
        Fail fail => ReturnsFailure(fail.Result, isSpeculative: fail.Reason == Failure.NotFound),
        Chance => ByChance,
        LibraryEffect.When test => Effects.When(test.Argument, test.IsZero),
        LibraryEffect.UnlessNull optional => Effects.UnlessNull(optional.Argument, StepsOf(optional.Effects)),
        Touch touch when touch.Writes.HasFlag(HiddenState.Environment) => call => call.Executor.Library.ChangeEnvironment(call),
        SetErrno set => call => call.Executor.Library.SetErrno(call, set.Occasion),
        Act act => ResourceEffects.Of(act, OptionalAmountOf(act.Bytes)),
        WhenBits test => ResourceEffects.When(test),
        BorrowOthers others => ResourceEffects.Borrows(others),
        Special special => SpecialEffects.Of(special.Kind, special.Argument),
        _ => null,
    };

    // Only a search that reads its argument as a string goes by where that ends.
    private static Effect Locating(Effect search, int text) => call => search(call)
        && (call.Executor.Models.Find(call.Site.Callee!)?.Row?.Always.Contains(new LibraryEffect.ReadString(text)) != true
            || TextEffects.NotePosition(call, text));

    private static Amount? OptionalAmountOf(Quantity? quantity) => quantity is null ? null : AmountOf(quantity);

    private static Amount AmountOf(Quantity quantity) => quantity switch
    {
        Quantity.Argument argument => Arg(argument.Index),
        Quantity.Fixed number => Bytes(number.Value),
        Quantity.PointerSize => call => call.Terms.Number(call.Executor.PointerBytes),
        Quantity.VaListSize => call => call.Terms.Number(call.Executor.Current.Function.Module.VaListBytes),
        Quantity.Sum sum => SumOf(AmountOf(sum.Left), AmountOf(sum.Right)),
        Quantity.Product product => call =>
            call.Terms.Apply(Operator.Multiply, call.Terms.Unwrapped(call[product.Left]), call.Terms.Unwrapped(call[product.Right])),
        Quantity.StringLength text => LengthOf(text.Index),
        Quantity.Pointee held => Pointee(held.Index),
        _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
    };

    private static Amount SumOf(Amount left, Amount right) => call => call.Terms.Add(left(call), right(call));

    private static Effect Allocation(Allocate allocate)
    {
        Amount? bytes = OptionalAmountOf(allocate.Bytes);
        return call => (allocate.Bytes is not Quantity.Product product || CannotOverflow(call, product))
            && Allocates(bytes, FamilyOf(call, allocate.Family), allocate.Content)(call);
    }

    private static bool CannotOverflow(ModelCall call, Quantity.Product product)
    {
        bool Bound(Term factor, Term other) => call.ValuesOf(other).Min is var least
            && (least < 1 || call.Guarantee(call.Terms.In(factor, ValueSet.Between(0, call.LargestObject / least))));
        (Term left, Term right) = (call.Terms.Unwrapped(call[product.Left]), call.Terms.Unwrapped(call[product.Right]));
        return Bound(left, right) && Bound(right, left);
    }

    // Where the program defines some of the operators itself, the rest forward to those.
    private static string? FamilyOf(ModelCall call, string family) =>
        family == Families.Any
            || (family is Families.New or Families.NewArray && call.Executor.Models.ReplacesOperators(call.Executor.Program))
            ? null
            : family;

    // The second return comes after code that this path has not run, and that may have written what the function's arguments reach.
    internal static bool MayReturnAgain(ModelCall call)
    {
        call.State.Doubts |= Doubts.Approximate;
        foreach (LiveValue live in call.Executor.Current.Layout.LiveAfter(call.Site.Call))
        {
            if (UseIndex.Original(live.Definition) is Parameter { Type.Kind: TypeKind.Pointer })
            {
                call.Memory.Overwrite(call.State, call.State[live.Register]);
            }
        }

        return true;
    }
}
