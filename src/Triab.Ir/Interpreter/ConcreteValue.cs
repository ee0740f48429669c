using System.Buffers.Binary;

namespace Triab.Ir.Interpreter;

/// <summary>A register's content: bits, and a mask of those that were never initialised.</summary>
/// <param name="Bits">Written as a <see cref="Constant"/> is.</param>
public readonly record struct ConcreteValue(long Bits, long UndefinedBits = 0)
{
    public bool IsDefined => UndefinedBits == 0;

    /// <summary>For a type of more than 64 bits: its bytes, and then as many mask bytes. Never changed once it is set.</summary>
    internal byte[]? Wide { get; private init; }

    public static implicit operator ConcreteValue(long bits) => new(bits);

    public override string ToString() => Wide is not null ? Convert.ToHexString(Wide) : IsDefined ? $"{Bits}" : "undefined";

    internal static ConcreteValue Of(IrType type, long bits, long undefinedBits = 0) =>
        new(Narrow(bits, type.Bits), Narrow(undefinedBits, type.Bits));

    internal static long Narrow(long bits, int width) => width switch
    {
        0 => 0,
        1 => bits & 1,
        >= 64 => bits,
        _ => bits << (64 - width) >> (64 - width),
    };

    internal static ulong Unsigned(long bits, int width) => width >= 64 ? (ulong)bits : (ulong)bits & ((1UL << width) - 1);

    internal static long Signed(long bits, int width) => width == 1 ? -bits : bits;

    internal static ConcreteValue Read(IrType type, ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> undefined) => type.Bits > 64
        ? new ConcreteValue { Wide = [.. bytes[..type.Bytes], .. undefined[..type.Bytes]] }
        : Of(type, Word(bytes[..type.Bytes]), Word(undefined[..type.Bytes]));

    internal void Write(IrType type, Span<byte> bytes, Span<byte> undefined)
    {
        if (Wide is not null)
        {
            Wide.AsSpan(0, type.Bytes).CopyTo(bytes);
            Wide.AsSpan(type.Bytes).CopyTo(undefined);
            return;
        }

        // A constant or undefined value of a wide type has no bytes of its own, and is sign-extended.
        for (int index = 0; index < type.Bytes; index++)
        {
            int shift = Math.Min(8 * index, 63);
            bytes[index] = (byte)(Bits >> shift);
            undefined[index] = (byte)(UndefinedBits >> shift);
        }
    }

    private static long Word(ReadOnlySpan<byte> bytes)
    {
        Span<byte> padded = stackalloc byte[8];
        bytes.CopyTo(padded);
        return BinaryPrimitives.ReadInt64LittleEndian(padded);
    }
}
