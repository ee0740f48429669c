using System.Numerics;

namespace Triab.Logic.Pure;

public enum Operator : byte
{
    And, Or, Xor, Multiply, ShiftLeft, LogicalShiftRight, ArithmeticShiftRight,
    SignedDivide, UnsignedDivide, SignedRemainder, UnsignedRemainder,

    /// <summary>Keeps as many low bits as the right operand says, and extends their sign.</summary>
    Wrap,
    SignedLess,
    UnsignedLess,
}

/// <summary>What the operators mean, on values and on intervals.</summary>
public static class Operators
{
    /// <summary>Total: division by zero gives 0, and shift counts are taken modulo 64.</summary>
    public static long Apply(Operator op, long left, long right) => op switch
    {
        Operator.And => left & right,
        Operator.Or => left | right,
        Operator.Xor => left ^ right,
        Operator.Multiply => left * right,
        Operator.ShiftLeft => left << (int)right,
        Operator.LogicalShiftRight => left >>> (int)right,
        Operator.ArithmeticShiftRight => left >> (int)right,
        Operator.SignedDivide => right == 0 ? 0 : right == -1 ? -left : left / right,
        Operator.UnsignedDivide => right == 0 ? 0 : (long)((ulong)left / (ulong)right),
        Operator.SignedRemainder => right is 0 or -1 ? 0 : left % right,
        Operator.UnsignedRemainder => right == 0 ? 0 : (long)((ulong)left % (ulong)right),
        Operator.Wrap => (left << (64 - (int)right)) >> (64 - (int)right),
        Operator.SignedLess => left < right ? 1 : 0,
        _ => (ulong)left < (ulong)right ? 1 : 0,
    };

    public static long LowMask(int bits) => bits >= 64 ? -1 : ~(-1L << bits);

    /// <summary>All bits up to the highest one that is set.</summary>
    internal static long Smear(long bits) => LowMask(64 - BitOperations.LeadingZeroCount((ulong)bits));

    /// <summary>A set that holds the result for all operands from the given sets.</summary>
    internal static ValueSet Bound(Operator op, ValueSet left, ValueSet right)
    {
        if (left.IsSingle && right.IsSingle)
        {
            return ValueSet.Of(Apply(op, left.Min, right.Min));
        }

        bool natural = left.Min >= 0 && right.Min >= 0;
        return op switch
        {
            Operator.And when natural => ValueSet.Between(0, Math.Min(left.Max, right.Max)),
            Operator.And when left.Min >= 0 => ValueSet.Between(0, left.Max),
            Operator.And when right.Min >= 0 => BoundMasked(left, right),
            Operator.Or when natural => ValueSet.Between(Math.Max(left.Min, right.Min), Smear(left.Max | right.Max)),
            Operator.Xor when natural => ValueSet.Between(0, Smear(left.Max | right.Max)),
            Operator.And or Operator.Or or Operator.Xor => BoundBitwise(op, left, right),
            Operator.Multiply => BoundProduct(left, right),
            Operator.LogicalShiftRight or Operator.ArithmeticShiftRight => BoundShift(op, left, right),
            Operator.SignedDivide or Operator.UnsignedDivide when natural && right.Min > 0 =>
                ValueSet.Between(left.Min / right.Max, left.Max / right.Min),
            Operator.SignedDivide when right.Min > 0 => ValueSet.Between(left.Min / right.Min, Math.Max(0, left.Max / right.Min)),
            Operator.UnsignedDivide when right.Min > 1 => ValueSet.Between(0, (long)(ulong.MaxValue / (ulong)right.Min)),
            Operator.UnsignedDivide when left.Min >= 0 => ValueSet.Between(0, left.Max),
            Operator.UnsignedRemainder when right.Min >= 0 => ValueSet.Between(0, Math.Max(0, right.Max - 1)),
            Operator.SignedRemainder when right.Min >= 0 && right.Max > 0 =>
                ValueSet.Between(left.Min >= 0 ? 0 : 1 - right.Max, right.Max - 1),
            Operator.Wrap => left.IsSubsetOf(ValueSet.OfWidth((int)right.Min)) ? left : ValueSet.OfWidth((int)right.Min),
            Operator.SignedLess => BoundLess(left, right),
            Operator.UnsignedLess => BoundLess(left.Shift(long.MinValue), right.Shift(long.MinValue)),
            _ => ValueSet.All,
        };
    }

    /// <summary>The interval if it fits in 64 bits, and else everything.</summary>
    internal static ValueSet Fit(Int128 min, Int128 max) =>
        min < long.MinValue || max > long.MaxValue ? ValueSet.All : ValueSet.Between((long)min, (long)max);

    private static ValueSet BoundMasked(ValueSet left, ValueSet mask)
    {
        // A zero extension keeps a non-zero value non-zero.
        bool extends = mask.IsSingle && (mask.Min & (mask.Min + 1)) == 0 && left.Min >= -mask.Min && left.Max <= mask.Min;
        bool isByte = mask.IsSingle && mask.Min == byte.MaxValue && left.Min >= sbyte.MinValue && left.Max <= sbyte.MaxValue;
        long most = isByte && !left.Contains(-1) && left.Min < 0
            ? left.Intersect(ValueSet.Between(left.Min, -1)).Max + byte.MaxValue + 1
            : mask.Max;
        return ValueSet.Between(extends && !left.Contains(0) ? 1 : 0, most);
    }

    private static ValueSet BoundBitwise(Operator op, ValueSet left, ValueSet right)
    {
        long magnitude = Smear(Math.Max(~Math.Min(left.Min, right.Min), Math.Max(left.Max, right.Max)));
        ValueSet result = ValueSet.Between(~magnitude, magnitude);
        bool nonZero = op == Operator.Or && !(left.Contains(0) && right.Contains(0));
        return nonZero ? result.Intersect(ValueSet.NonZero) : result;
    }

    private static ValueSet BoundProduct(ValueSet left, ValueSet right)
    {
        Int128 a = (Int128)left.Min * right.Min;
        Int128 b = (Int128)left.Min * right.Max;
        Int128 c = (Int128)left.Max * right.Min;
        Int128 d = (Int128)left.Max * right.Max;
        return Fit(Int128.Min(Int128.Min(a, b), Int128.Min(c, d)), Int128.Max(Int128.Max(a, b), Int128.Max(c, d)));
    }

    private static ValueSet BoundShift(Operator op, ValueSet left, ValueSet count)
    {
        bool keepsSign = op == Operator.ArithmeticShiftRight || left.Min >= 0;
        if (!count.IsSingle)
        {
            return keepsSign ? ValueSet.Between(Math.Min(left.Min, 0), Math.Max(left.Max, 0)) : ValueSet.All;
        }

        int bits = (int)count.Min & 63;
        if (keepsSign)
        {
            return ValueSet.Between(left.Min >> bits, left.Max >> bits);
        }

        return bits == 0 ? left : ValueSet.Between(0, -1L >>> bits);
    }

    private static ValueSet BoundLess(ValueSet left, ValueSet right)
    {
        if (left.Max < right.Min)
        {
            return ValueSet.Of(1);
        }

        return left.Min >= right.Max ? ValueSet.Of(0) : ValueSet.Boolean;
    }
}
