using static Triab.Ir.Interpreter.ConcreteValue;

namespace Triab.Ir.Interpreter;

/// <summary>Operations on registers. Overflow wraps, and a shift by the width or more gives an undefined value.</summary>
public static class Arithmetic
{
    public static ConcreteValue Apply(Binary binary, ConcreteValue left, ConcreteValue right)
    {
        int width = ScalarWidth(binary.Type);
        long eitherUndefined = left.UndefinedBits | right.UndefinedBits;
        long undefined = binary.Operator switch
        {
            BinaryOperator.And => eitherUndefined & (left.Bits | left.UndefinedBits) & (right.Bits | right.UndefinedBits),
            BinaryOperator.Or => eitherUndefined & (~left.Bits | left.UndefinedBits) & (~right.Bits | right.UndefinedBits),
            BinaryOperator.Xor => eitherUndefined,
            >= BinaryOperator.ShiftLeft when !right.IsDefined || Unsigned(right.Bits, width) >= (ulong)width => -1,
            >= BinaryOperator.ShiftLeft => Compute(binary.Operator, left.UndefinedBits, right.Bits, width),
            _ => eitherUndefined == 0 ? 0 : -1,
        };
        return Of(binary.Type, Compute(binary.Operator, left.Bits, right.Bits, width), undefined);
    }

    public static ConcreteValue Apply(Compare compare, ConcreteValue left, ConcreteValue right)
    {
        int width = ScalarWidth(compare.Left.Type);
        int signed = Signed(left.Bits, width).CompareTo(Signed(right.Bits, width));
        int unsigned = Unsigned(left.Bits, width).CompareTo(Unsigned(right.Bits, width));
        bool holds = compare.Comparison switch
        {
            Comparison.Equal => signed == 0,
            Comparison.NotEqual => signed != 0,
            Comparison.SignedLess => signed < 0,
            Comparison.SignedLessOrEqual => signed <= 0,
            Comparison.SignedGreater => signed > 0,
            Comparison.SignedGreaterOrEqual => signed >= 0,
            Comparison.UnsignedLess => unsigned < 0,
            Comparison.UnsignedLessOrEqual => unsigned <= 0,
            Comparison.UnsignedGreater => unsigned > 0,
            _ => unsigned >= 0,
        };
        long undefined = left.UndefinedBits | right.UndefinedBits;
        bool isSettled = undefined == 0 || (compare.Comparison <= Comparison.NotEqual && ((left.Bits ^ right.Bits) & ~undefined) != 0);
        return new(holds ? 1 : 0, isSettled ? 0 : 1);
    }

    public static ConcreteValue Apply(Cast cast, ConcreteValue source)
    {
        if (cast.Kind == CastKind.Reinterpret)
        {
            return source;
        }

        int width = ScalarWidth(cast.Source.Type);
        ScalarWidth(cast.Type);
        long Extend(long bits) => cast.Kind == CastKind.ZeroExtend ? (long)Unsigned(bits, width) : Signed(bits, width);
        return Of(cast.Type, Extend(source.Bits), Extend(source.UndefinedBits));
    }

    public static ConcreteValue Apply(Extract extract, ConcreteValue aggregate)
    {
        (byte[] bytes, byte[] undefined) = Spill(extract.Aggregate.Type, aggregate);
        return Read(extract.Type, bytes.AsSpan(extract.ByteOffset), undefined.AsSpan(extract.ByteOffset));
    }

    public static ConcreteValue Apply(Insert insert, ConcreteValue aggregate, ConcreteValue part)
    {
        (byte[] bytes, byte[] undefined) = Spill(insert.Type, aggregate);
        part.Write(insert.Part.Type, bytes.AsSpan(insert.ByteOffset), undefined.AsSpan(insert.ByteOffset));
        return Read(insert.Type, bytes, undefined);
    }

    private static (byte[] Bytes, byte[] Undefined) Spill(IrType type, ConcreteValue value)
    {
        (byte[] bytes, byte[] undefined) = (new byte[type.Bytes], new byte[type.Bytes]);
        value.Write(type, bytes, undefined);
        return (bytes, undefined);
    }

    private static int ScalarWidth(IrType type) =>
        type.Bits <= 64 ? type.Bits : throw RunStoppedException.Unsupported($"arithmetic on {type}");

    private static long Compute(BinaryOperator op, long left, long right, int width) => op switch
    {
        BinaryOperator.Add => left + right,
        BinaryOperator.Subtract => left - right,
        BinaryOperator.Multiply => left * right,
        <= BinaryOperator.UnsignedRemainder when right == 0 => throw RunStoppedException.Fault(FaultKind.DivisionByZero),
        BinaryOperator.SignedDivide => right == -1 ? -left : left / right,
        BinaryOperator.SignedRemainder => right == -1 ? 0 : left % right,
        BinaryOperator.UnsignedDivide => (long)(Unsigned(left, width) / Unsigned(right, width)),
        BinaryOperator.UnsignedRemainder => (long)(Unsigned(left, width) % Unsigned(right, width)),
        BinaryOperator.And => left & right,
        BinaryOperator.Or => left | right,
        BinaryOperator.Xor => left ^ right,
        BinaryOperator.ShiftLeft => left << (int)right,
        BinaryOperator.LogicalShiftRight => (long)(Unsigned(left, width) >> (int)right),
        _ => left >> (int)right,
    };
}
