using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Models;

// The steps that read and write the caller's memory.
public static partial class Effects
{
    /// <summary>The argument must point at a live block, such as a stream, whose bytes the caller does not see.</summary>
    public static Effect Uses(int argument) => call => call.Access(argument, call.Terms.Zero, EventKind.Used);

    public static Effect Reads(int argument, Amount bytes) => call => AccessUnlessEmpty(call, argument, bytes(call), EventKind.Read);

    /// <summary>Reads at least the first byte of each, and at most the amount.</summary>
    public static Effect ReadsUpTo(int argument, Amount bytes) => call =>
        IsEmptyAndNull(call, argument, bytes(call)) || call.Access(argument, call.Terms.Zero, EventKind.Read);

    public static Effect ReadsString(int argument) => call => ReadString(call, argument);

    /// <summary>Fills exactly so many bytes with unknown data.</summary>
    public static Effect Writes(int argument, Amount bytes) => call =>
    {
        Term count = bytes(call);
        return AccessUnlessEmpty(call, argument, count, EventKind.Written)
            && Forget(call, argument, Memory.LongestOf(call.ValuesOf(count)));
    };

    /// <summary>Writes unknown data, perhaps less than the amount; with no amount, as far as there is room.</summary>
    public static Effect WritesUpTo(int argument, Amount? bytes = null) => call =>
    {
        Term count = bytes?.Invoke(call) ?? call.Terms.Number(Cell.Endless);
        return IsEmptyAndNull(call, argument, count)
            || (call.Access(argument, call.Terms.Zero, EventKind.Written)
                && Forget(call, argument, Memory.LongestOf(call.ValuesOf(count))));
    };

    /// <summary>Writes unknown data into a buffer whose size the caller gives.</summary>
    public static Effect WritesInto(int argument, Amount bytes) => call => bytes(call) is var room
        && MayFill(call, argument, room, Extent.UpTo, room) && Forget(call, argument, Memory.LongestOf(call.ValuesOf(room)));

    /// <summary>Like <see cref="WritesUpTo"/>, for an argument that may be null.</summary>
    public static Effect MayWrite(int argument, Amount? bytes = null) => call =>
        UnlessNull(argument, Uses(argument))(call)
            && Forget(call, argument, bytes is null ? Cell.Endless : Memory.LongestOf(call.ValuesOf(bytes(call))), isData: false);

    public static Effect Copies(int target, int source, Amount bytes) => call =>
    {
        Term count = bytes(call);
        if (!AccessUnlessEmpty(call, source, count, EventKind.Read) || !AccessUnlessEmpty(call, target, count, EventKind.Written))
        {
            return false;
        }

        if (!TextEffects.CopiesString(call, target, source, count))
        {
            call.Memory.Copy(call.State, call.AddressOf(target), call.AddressOf(source), count, call.RoomAt(target));
        }

        return true;
    };

    public static Effect Fills(int target, Amount value, Amount bytes) => call =>
    {
        Term count = bytes(call);
        if (!AccessUnlessEmpty(call, target, count, EventKind.Written))
        {
            return false;
        }

        Term source = value(call) switch
        {
            Number { Constant: 0 } =>
                call.Terms.Number(0, call.Executor.EventOf(call.State, call.Site.UseOf(target, EventKind.NullAssigned))),
            Number fill => fill,
            _ => call.Unknown(ValueSet.All),
        };
        if (call.ValuesOf(count).IsSingle || call.RoomAt(target) == Cell.Endless)
        {
            call.Memory.Fill(call.State, call.AddressOf(target), count, source);
            return true;
        }

        return Forget(call, target, Cell.Endless);
    };

    /// <summary>A <c>printf</c> format: the arguments after it that a literal format prints with <c>%s</c> are read.</summary>
    public static Effect Formats(int format) => call => ReadString(call, format) && ConversionsOf(call, format).TrueForAll(conversion =>
        conversion.Letter switch
        {
            's' when conversion.Precision is not null => IsLiveOrNull(call, conversion.Argument),
            's' => PrintString(call, conversion.Argument),
            'n' => WritesUpTo(conversion.Argument, Bytes(8))(call),
            _ => true,
        });

    /// <summary>
    /// The variable arguments of a function with a body, which its summary does not follow. If the last named argument is a
    /// literal format, what that prints as a string is only read. Anything else is taken as unknown code takes it.
    /// </summary>
    public static Effect TakesVariableArguments(int named) => call =>
    {
        List<Conversion> conversions = named > 0 ? ConversionsOf(call, named - 1) : [];
        for (int argument = named; argument < call.Site.Arguments.Length; argument++)
        {
            if (PrintedNumbers(call).Contains(argument))
            {
                continue;
            }

            bool isLocal = call.AddressOf(argument).Base is Variable { Role: VariableKind.Stack };
            if (isLocal || !conversions.Exists(each => each is { Letter: 's', Precision: null } && each.Argument == argument))
            {
                call.Memory.Expose(call.State, call[argument], isLocal ? Exposure.Overwritten : Exposure.Escaped);
            }
            else if (!IsLiveOrNull(call, argument))
            {
                return false;
            }
        }

        return true;
    };

    /// <summary>The arguments that a literal format prints as strings. A local may as well be the target of a <c>scanf</c>.</summary>
    public static List<int> PrintedStrings(ModelCall call)
    {
        int named = call.Site.Callee is { IsVariadic: true } callee ? callee.Parameters.Count : 0;
        bool IsPrinted(Conversion conversion) =>
            conversion.Letter == 's' && call.AddressOf(conversion.Argument).Base is not Variable { Role: VariableKind.Stack };
        return named == 0 ? [] : [.. ConversionsOf(call, named - 1).Where(IsPrinted).Select(conversion => conversion.Argument)];
    }

    /// <summary>The descriptors that a literal format prints, which does not keep them.</summary>
    public static List<int> PrintedNumbers(ModelCall call) => call.Site.Callee is { IsVariadic: true, Parameters.Count: > 0 and int named }
        ? [.. ConversionsOf(call, named - 1).Where(each => each.Letter == 'd').Select(each => each.Argument)
            .Where(argument => call.Site.Call.Arguments[argument].Type.Kind == TypeKind.Integer)]
        : [];

    /// <summary>A <c>scanf</c> format: every argument after it is written.</summary>
    public static Effect Scans(int format) => call =>
    {
        List<ScanField> fields = ScanFormat.Fields(LiteralAt(call, format) ?? "");
        int? source = call.Executor.Models.Find(call.Site.Callee!)?.Row?.Parses;
        Event? receipt = call.Receipt;
        bool Stores(int argument)
        {
            // A width keeps a number small.
            ScanField field = fields.ElementAtOrDefault(argument - format - 1);
            call.Receipt = field is { IsText: false, Width: not null } ? null : receipt;
            return field.IsText
                ? TextEffects.Scans(call, argument, field.Width, source)
                : WritesUpTo(argument, Bytes(TargetBytes(call, argument)))(call);
        }

        return ReadString(call, format) && Enumerable.Range(format + 1, Math.Max(0, call.Site.Arguments.Length - format - 1)).All(Stores);
    };

    /// <summary>Stores a pointer into one argument's block through another, if that is not null, as <c>strtol</c> does.</summary>
    public static Effect StoresInside(int target, int source) => call =>
    {
        if (!UnlessNull(target, Uses(target))(call))
        {
            return false;
        }

        Term inside = call.Terms.Add(call[source], call.Unknown(ValueSet.Between(0, int.MaxValue)));
        call.Memory.Write(call.State, call.AddressOf(target), call.Executor.PointerBytes, inside);
        return true;
    };

    /// <summary>The result is the pointer that an argument points at.</summary>
    public static Amount Pointee(int argument) => call =>
    {
        Term pointer = call.Memory.Read(call.State, call.AddressOf(argument), call.Executor.PointerBytes);
        pointer.IsPointer |= pointer.IsLeaf;
        return pointer;
    };

    internal static string? LiteralAt(ModelCall call, int argument) => call.AddressOf(argument) is { Index: null } address
        ? PrintFormat.LiteralIn(Contents.ConstantAt(address.Base), address.Offset)
        : null;

    /// <summary>Checks a buffer of which the call writes so many bytes at most.</summary>
    /// <param name="room">The size that the caller gives.</param>
    internal static bool MayFill(ModelCall call, int argument, Term bytes, Extent extent, Term room)
    {
        if (extent == Extent.Whole || IsEmptyAndNull(call, argument, room))
        {
            return AccessUnlessEmpty(call, argument, room, EventKind.Written);
        }

        call.MayAccess(argument, bytes, EventKind.Written);
        return call.Access(argument, call.Terms.Zero, EventKind.Written);
    }

    private static List<Conversion> ConversionsOf(ModelCall call, int format) =>
        PrintFormat.Parse(LiteralAt(call, format) ?? "", format + 1, call.Site.Arguments.Length).Conversions;

    // The GNU library prints a null string.
    private static bool PrintString(ModelCall call, int argument)
    {
        call.Executor.NoteOptionalRead(call.State, call[argument], call.Site.UseOf(argument, EventKind.Read));
        return IsLiveOrNull(call, argument) && UnlessNull(argument, ReadsString(argument))(call);
    }

    private static long TargetBytes(ModelCall call, int argument) =>
        call.Site.Call.Arguments[argument] is Offset { SelectsField: true, TargetBytes: > 0 } field ? field.TargetBytes : Cell.Endless;

    private static bool IsLiveOrNull(ModelCall call, int argument) =>
        call.AddressOf(argument).Base is not Term start || call.Memory.ObjectAt(call.State, start).Lifetime == Lifetime.Live
        || call.Executor.IsNull(call.State, start) || call.Access(argument, call.Terms.One, EventKind.Read);

    private static bool ReadString(ModelCall call, int argument)
    {
        if (!call.Access(argument, call.Terms.One, EventKind.Read))
        {
            return false;
        }

        Address address = call.AddressOf(argument);
        Term first = address.Index is null ? call.Memory.Read(call.State, address, 1) : call.Terms.Zero;
        return first.UndefinedBits == 0 || call.Executor.CheckDefined(call.State, first, call.Site.UseOf(argument, EventKind.Read));
    }

    // Code passes null with a length of zero all the time, and every library allows it. Only a failed allocation is taken as a fault.
    private static bool IsEmptyAndNull(ModelCall call, int argument, Term bytes)
    {
        ValueSet lengths = call.ValuesOf(bytes);
        if (!lengths.Contains(0) || call[argument] is Number { Origin: Event { Innermost.Kind: EventKind.AllocationFailed } })
        {
            return lengths is { Min: 0, Max: 0 };
        }

        return lengths.IsSingle || call.AddressOf(argument).Base is not Term start || call.Executor.IsNull(call.State, start);
    }

    private static bool AccessUnlessEmpty(ModelCall call, int argument, Term bytes, EventKind kind)
    {
        if (IsEmptyAndNull(call, argument, bytes))
        {
            return true;
        }

        // With a length that may be zero, the access proves nothing about the pointer, and a caller need not make it valid.
        Address address = call.AddressOf(argument);
        if (address.Base is null or Variable { IsAddress: true } || !call.ValuesOf(bytes).Contains(0))
        {
            return call.Access(argument, bytes, kind);
        }

        State nonEmpty = call.State.Fork();
        return !call.Executor.Assume(nonEmpty, call.Terms.IsNonZero(bytes), call.Site.Call)
            || call.Executor.CheckAccess(nonEmpty, call[argument], bytes, call.Site.UseOf(argument, kind), out _);
    }

    /// <param name="isData">False for the optional results of a call, such as a sender's address, which the system vouches for.</param>
    private static bool Forget(ModelCall call, int argument, long bytes, bool isData = true)
    {
        // Where the start is not known, the new contents may cover more than was written.
        Address address = call.AddressOf(argument);
        Variable? received = call.Receipt is null || !isData || address.Index is not null ? null : call.Unknown(ValueSet.All);
        call.Memory.Forget(call.State, address, Math.Min(bytes, call.RoomAt(argument)), received);
        return true;
    }
}
