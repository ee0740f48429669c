using System.Globalization;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Logic.Pure;

namespace Triab.Engine.Models;

/// <summary>The steps that write strings. Each checks the bytes that it needs, and leaves the new length as a term.</summary>
internal static class TextEffects
{
    /// <summary>No number is printed with more characters, unless its conversion asks for them.</summary>
    private const int LongestNumber = 400;
    private const int MostSlack = 100 * LongestNumber;

    /// <param name="limit">The most bytes that the call writes, the terminator among them.</param>
    public static Effect Writes(int target, WrittenText text, Amount? limit, Extent extent) => call =>
    {
        Term? room = limit?.Invoke(call);
        if (room is not null && call.Executor.IsNull(call.State, room))
        {
            return true;
        }

        Lengths lengths = text switch
        {
            WrittenText.Printed printed => PrintedLengths(call, printed.Format),
            WrittenText.Copied copied => new Lengths(LengthOf(call, copied.Source)),
            WrittenText.Appended appended => AppendedLengths(call, target, appended),
            _ => new Lengths(call.Unknown(ValueSet.Between(0, call.LongestLength))),
        };
        Term length = lengths.Slack == 0 ? lengths.Least : call.Terms.Add(lengths.Least, call.Unknown(ValueSet.Between(0, lengths.Slack)));
        Term needed = call.Terms.Add(lengths.Least, 1);

        // What is returned is the whole length, whatever the limit. It is worth a term only if strings are part of it.
        bool returnsLength =
            text is WrittenText.Printed or WrittenText.Copied && lengths is { Least.Symbolic: not null, Slack: < MostSlack };
        call.Result = returnsLength ? length : call.Result;
        if (room is null)
        {
            bool goesOn = text is WrittenText.Appended { Most: not null } limited
                ? AppendsAtMost(call, target, limited, needed)
                : call.Access(target, needed, EventKind.Written);
            return goesOn && Leave(call, target, length, Cell.Endless);
        }

        // A limit that the buffer lacks does no harm where the text is known to be shorter.
        bool fits = call.ValuesOf(length).Max < call.ValuesOf(room).Min;
        return Effects.MayFill(call, target, fits ? needed : room, extent, room)
            && Leave(call, target, Shorter(call, length, call.Terms.Add(room, -1)), Memory.LongestOf(call.ValuesOf(room)));
    };

    /// <summary>A <c>%s</c> or <c>%[</c> of <c>scanf</c>.</summary>
    /// <param name="source">The argument that is scanned, if that is a string.</param>
    public static bool Scans(ModelCall call, int target, int? width, int? source)
    {
        Term length = source is int text ? LengthOf(call, text) : call.Unknown(ValueSet.Between(0, call.LongestLength));
        bool isCut = width is int most && call.ValuesOf(length).Max >= most;
        if (!call.Access(target, call.Terms.Zero, EventKind.Written))
        {
            return false;
        }

        call.MayAccess(target, isCut ? call.Terms.Number(width!.Value + 1) : call.Terms.Add(length, 1), EventKind.Written);
        long longest = isCut ? width!.Value : call.ValuesOf(length).Max;
        return Leave(call, target, call.Unknown(ValueSet.Between(0, longest)), Cell.Endless);
    }

    /// <summary>After a copy of so many bytes: if that was a whole string, the target has its length.</summary>
    public static bool CopiesString(ModelCall call, int target, int source, Term bytes)
    {
        if (bytes.Symbolic is null || bytes.Constant > 1 || call.ValuesOf(bytes).IsSingle
            || call.Memory.KnownStringLength(call.State, call.AddressOf(source)) is not Term length || call.Terms.Add(length, 1) != bytes)
        {
            return false;
        }

        call.Memory.Expose(call.State, call[source], Exposure.ContentsEscaped);
        return Leave(call, target, length, Memory.LongestOf(call.ValuesOf(bytes)));
    }

    /// <summary>Notes that the result is a distance into a string, or an address there, that only the characters decide.</summary>
    public static bool NotePosition(ModelCall call, int text)
    {
        Term distance = call.Site.Call.Type.Kind == Ir.TypeKind.Pointer ? call.Terms.Subtract(call.Result!, call[text]) : call.Result!;
        if (distance is Variable && call.Memory.KnownStringLength(call.State, call.AddressOf(text)) is { IsLeaf: true } length)
        {
            call.Memory.Strings.Positions[distance] = call.Terms.Add(length, distance == call.Result ? 0 : -1);
        }

        return true;
    }

    private static Term LengthOf(ModelCall call, int argument) => Effects.LengthOf(argument)(call);

    private static bool Leave(ModelCall call, int target, Term length, long most)
    {
        Address address = call.AddressOf(target);
        bool isPlain = address.Index is null && length.Size <= call.Executor.LargestTerm / 2;
        long bytes = Math.Min(most, call.RoomAt(target));
        call.Memory.Forget(call.State, address, bytes, isPlain ? call.Memory.Strings.SourceOf(length, bytes, call.Receipt) : null);
        return true;
    }

    /// <summary>The lesser of the two. Where the path does not say which that is, it is as much the user's choice as the first.</summary>
    private static Term Shorter(ModelCall call, Term length, Term most)
    {
        (ValueSet lengths, ValueSet limits) = (call.ValuesOf(length), call.ValuesOf(most));
        if (lengths.Max <= limits.Min || (limits.Min >= 0 && limits.Max <= lengths.Min))
        {
            return lengths.Max <= limits.Min ? length : most;
        }

        long longest = limits.Min < 0 ? call.LongestLength : Math.Min(limits.Max, call.LongestLength);
        Event? receipt = limits.IsSingle ? OutsideData.ReceiptIn(length) : null;
        return call.Executor.Symbols.Next(VariableKind.Unknown, ValueSet.Between(0, Math.Clamp(lengths.Max, 0, longest)), receipt);
    }

    private static Lengths AppendedLengths(ModelCall call, int target, WrittenText.Appended appended)
    {
        Term added = LengthOf(call, appended.Source);
        return new Lengths(call.Terms.Add(LengthOf(call, target), appended.Most is int most ? Shorter(call, added, call[most]) : added));
    }

    // The limit counts neither what is there already nor the terminator.
    private static bool AppendsAtMost(ModelCall call, int target, WrittenText.Appended appended, Term needed)
    {
        Term most = call[appended.Most!.Value];
        Term added = LengthOf(call, appended.Source);
        bool isTaken = added is Number || most.SameAs(added) || call.ValuesOf(added).Max <= call.ValuesOf(most).Min;
        if (!call.Access(target, isTaken ? needed : call.Terms.Zero, EventKind.Written))
        {
            return false;
        }

        if (!isTaken)
        {
            call.MayAccess(target, call.Terms.Add(call.Terms.Add(LengthOf(call, target), most), 1), EventKind.Written);
        }

        return true;
    }

    private static Lengths PrintedLengths(ModelCall call, int format)
    {
        if (Effects.LiteralAt(call, format) is not string text
            || PrintFormat.Parse(text, format + 1, call.Site.Arguments.Length) is not { IsUnderstood: true } parsed)
        {
            return new Lengths(call.Terms.Zero, call.LongestLength);
        }

        var total = new Lengths(call.Terms.Number(parsed.LiteralBytes));
        foreach (Conversion conversion in parsed.Conversions)
        {
            Lengths part = Padded(call, conversion, conversion.Letter switch
            {
                'n' => new Lengths(call.Terms.Zero),
                _ when conversion.Options.Contains('*') || (conversion.Letter is 's' or 'c' && conversion.Options.Contains('l')) =>
                    new Lengths(call.Terms.Zero, call.LongestLength),
                'c' => new Lengths(call.Terms.One),
                's' when conversion.Precision is int most =>
                    new Lengths(Shorter(call, LengthOf(call, conversion.Argument), call.Terms.Number(most))),
                's' => new Lengths(LengthOf(call, conversion.Argument)),
                _ => NumberLengths(call, conversion),
            });
            total = new Lengths(call.Terms.Add(total.Least, part.Least), Math.Min(call.LongestLength, total.Slack + part.Slack));
        }

        return total;
    }

    private static Lengths Padded(ModelCall call, Conversion conversion, Lengths lengths)
    {
        ValueSet least = call.ValuesOf(lengths.Least);
        if (conversion.Width is not int width || least.Min >= width)
        {
            return lengths;
        }

        return least.Max <= width
            ? new Lengths(call.Terms.Number(width), Math.Max(0, least.Max + lengths.Slack - width))
            : lengths with { Slack = lengths.Slack + width };
    }

    private static Lengths NumberLengths(ModelCall call, Conversion conversion)
    {
        int precision = conversion.Precision ?? 1;
        if (conversion.Letter is not ('d' or 'i' or 'u' or 'x' or 'X') || conversion.Options.AsSpan().ContainsAny("#+ 'h"))
        {
            return new Lengths(call.Terms.Number(Math.Min(precision, 1)), LongestNumber + precision);
        }

        string radix = conversion.Letter is 'x' or 'X' ? "x" : "d";
        int Digits(long value) => Math.Max(precision, value.ToString(radix, CultureInfo.InvariantCulture).Length);
        ValueSet values = call.ValuesOf(call[conversion.Argument]);
        int least = precision == 0 ? 0 : Digits(Math.Max(0, values.Min));
        bool isSigned = conversion.Letter is 'd' or 'i';
        int most = Math.Max(Digits(values.Max), values.Min >= 0 ? 0 : Digits(isSigned ? values.Min : long.MinValue) + 1);
        return new Lengths(call.Terms.Number(least), most - least);
    }

    /// <summary>A length that is the least, or up to so much more.</summary>
    private readonly record struct Lengths(Term Least, long Slack = 0);
}
