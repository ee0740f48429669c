using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Engine.Models;

/// <summary>The steps of the models that users and packs write.</summary>
internal static class ResourceEffects
{
    public static Effect Of(Act act, Amount? size) => call => act.Place.Kind == CallPlaceKind.Rest
        ? Enumerable.Range(0, call.Site.Arguments.Length).Skip(act.Place.Argument)
            .All(argument => Perform(call, act with { Place = new CallPlace(CallPlaceKind.Argument, argument) }, size))
        : Perform(call, act, size);

    public static Effect When(WhenBits test) => call =>
    {
        Term bits =
            test.Mask == -1 ? call[test.Argument] : call.Terms.Apply(Operator.And, call[test.Argument], call.Terms.Number(test.Mask));
        ValueSet values = test.IsEqual ? ValueSet.Of(test.Values) : ValueSet.Of(test.Values).Complement();
        return call.Executor.Assume(call.State, call.Terms.In(bits, values), call.Site.Call);
    };

    public static Effect Borrows(BorrowOthers others) => call =>
    {
        call.State.Doubts |= Doubts.UnknownCode;
        List<int> printed = Effects.PrintedStrings(call);
        return Enumerable.Range(0, call.Site.Arguments.Length)
            .Where(argument => call.Site.Call.Arguments[argument].Type.Kind == TypeKind.Pointer && !others.Named.Contains(argument))
            .All(argument => Borrow(call, argument, printed.Contains(argument) || IsConstant(call, argument)));
    };

    private static bool Borrow(ModelCall call, int argument, bool isOnlyRead)
    {
        Address address = call.AddressOf(argument);
        if (address.Base is not Term start || call.Executor.IsNull(call.State, start) || Contents.ConstantAt(start) is not null
            || start is Variable { Meaning: Function })
        {
            return true;
        }

        MemoryObject block = call.Memory.ObjectAt(call.State, start);
        if (block.Lifetime == Lifetime.Freed)
        {
            return call.Access(argument, call.Terms.Zero, EventKind.Used);
        }

        call.Executor.NoteOptionalRead(call.State, call[argument], call.Site.UseOf(argument, EventKind.Used));
        Value pointer = UseIndex.Original(call.Site.Call.Arguments[argument]);
        if (pointer is Offset { SelectsField: true, TargetBytes: > 0 } field && !isOnlyRead)
        {
            call.Memory.Forget(call.State, address, field.TargetBytes);
        }
        else if (block.IsStack && !isOnlyRead)
        {
            call.Memory.Overwrite(call.State, start);
        }
        else if (!isOnlyRead && !Families.IsCounted(block.Family))
        {
            call.Memory.Forget(call.State, address, Cell.Endless);
        }

        return true;
    }

    private static bool IsConstant(ModelCall call, int argument) => Prototypes.OnlyReads(call.Site.Call, argument)
        || call.Site.Callee?.Prototype?.Parameters.ElementAtOrDefault(argument)?.Element is { IsConst: true };

    private static bool Perform(ModelCall call, Act act, Amount? size)
    {
        Resources resources = call.Executor.Resources;
        Use UseAs(EventKind kind) => call.Site.UseOf(act.Place.Kind == CallPlaceKind.Argument ? act.Place.Argument : -1, kind);
        switch (act.Deed)
        {
            case Deed.Allocates:
                return AllocateAt(call, act, size);
            case Deed.Opens when act.Place.Kind != CallPlaceKind.Argument:
                return Open(call, act, size);
            case Deed.Lends:
                Effects.ReturnsStatic(call);
                resources.Lend(call.State, call.Result!, UseAs(EventKind.Acquired));
                return true;
            case Deed.Clears:
                Number zero = call.Terms.Number(0, call.Executor.EventOf(call.State, call.Site.UseOf(-1, EventKind.NullAssigned)));
                call.Memory.Write(call.State, AddressOf(call, act), BytesOf(call, act), zero);
                return true;
        }

        Term value = ValueAt(call, act);
        switch (act.Deed)
        {
            case Deed.Frees:
                return call.Executor.Free(call.State, value, act.Family == Families.Any ? null : act.Family, UseAs(EventKind.Freed));
            case Deed.Uses:
                return resources.UseHandle(call.State, value, UseAs(EventKind.UsedHandle));
            case Deed.Closes:
                return resources.Close(call.State, value, act.Family!, size?.Invoke(call), UseAs(EventKind.Freed));
            case Deed.Retains:
                return resources.Retain(call.State, value, UseAs(EventKind.Acquired));
            case Deed.Releases or Deed.Steals:
                return resources.Release(call.State, value, isHandedOver: act.Deed == Deed.Steals, UseAs(EventKind.Released));
            case Deed.Shares:
                resources.Share(call.State, value);
                return Borrow(call, act.Place.Argument, isOnlyRead: true);
            case Deed.Locks or Deed.LocksRecursively:
                HoldKind kind = act.Deed == Deed.Locks ? HoldKind.Lock : HoldKind.RecursiveLock;
                resources.Lock(call.State, value, kind, isConditional: false, UseAs(EventKind.Acquired));
                return call.Access(act.Place.Argument, call.Terms.Zero, EventKind.Used);
            case Deed.Unlocks:
                resources.Unlock(call.State, value, isConditional: false, UseAs(EventKind.Released));
                return call.Access(act.Place.Argument, call.Terms.Zero, EventKind.Used);
            case Deed.Opens:
                resources.Reopen(call.State, value);
                return true;
            case Deed.Adopts:
                resources.Adopt(call.State, call.Result!, value);
                return true;
            default:
                call.Memory.Expose(call.State, value, act.Place.Kind == CallPlaceKind.Result ? Exposure.Escaped : Exposure.Overwritten);
                return true;
        }
    }

    private static bool AllocateAt(ModelCall call, Act act, Amount? size)
    {
        Term? result = call.Result;
        if (!call.Access(act.Place.Argument, call.Terms.Zero, EventKind.Written) || !Effects.Allocates(size, act.Family, act.Content)(call))
        {
            return false;
        }

        StoreNew(call, act, call.Result!);
        call.Result = result;
        return true;
    }

    private static bool Open(ModelCall call, Act act, Amount? size)
    {
        bool isResult = act.Place.Kind == CallPlaceKind.Result;
        IrType type = isResult ? call.Site.Call.Type : IrType.Integer(8 * BytesOf(call, act));
        bool isPointer = isResult ? type.Kind == TypeKind.Pointer : PointeeOf(call, act)?.Kind == SourceTypeKind.Pointer;
        ValueSet? range = isPointer ? null : Resources.NumbersOf(type);
        Term handle = call.Executor.Resources.Open(
            call.State, act.Family!, range, isPointer ? size?.Invoke(call) : null, call.Site.UseOf(-1, EventKind.Allocated));
        if (!isResult)
        {
            StoreNew(call, act, handle);
            return true;
        }

        // `close(0); open("/dev/null", O_RDONLY);` fills the lowest slot, and needs no name for it.
        call.Result = handle;
        IEnumerable<Instruction> users = call.Executor.Current.Function.Blocks.SelectMany(block => block.Instructions.Concat(block.Phis))
            .Where(user => user.Operands.Contains(call.Site.Call));
        if (users.All(user => user is Compare))
        {
            call.Memory.Escape(call.State, handle);
        }

        return true;
    }

    private static void StoreNew(ModelCall call, Act act, Term value)
    {
        if (call.State.Objects.Find(value) is { Created: Event created } block)
        {
            call.State.Put(block with { Created = created with { IsIndirectResult = true } });
        }

        call.Memory.Write(call.State, AddressOf(call, act), BytesOf(call, act), value);
    }

    private static SourceType? PointeeOf(ModelCall call, Act act) =>
        call.Site.Callee?.Prototype?.Parameters.ElementAtOrDefault(act.Place.Argument)?.Element;

    /// <summary>A handle is an <c>int</c> unless the prototype says otherwise.</summary>
    private static int BytesOf(ModelCall call, Act act) => act.Deed is not (Deed.Opens or Deed.Uses or Deed.Closes)
        ? call.Executor.PointerBytes
        : PointeeOf(call, act)?.Bytes is > 0 and <= 8 and long bytes ? (int)bytes : Math.Min(sizeof(int), call.Executor.PointerBytes);

    private static Address AddressOf(ModelCall call, Act act) =>
        call.Memory.Resolve(call.State, call.Terms.Add(call[act.Place.Argument], (long)act.Place.Element * BytesOf(call, act)));

    private static Term ValueAt(ModelCall call, Act act)
    {
        if (act.Place.Kind != CallPlaceKind.Pointee)
        {
            return act.Place.Kind == CallPlaceKind.Result ? call.Result ?? call.Terms.Zero : call[act.Place.Argument];
        }

        Term value = call.Memory.Read(call.State, AddressOf(call, act), BytesOf(call, act));
        value.IsPointer |= value.IsLeaf && act.Deed is not (Deed.Uses or Deed.Closes);
        return value;
    }
}
