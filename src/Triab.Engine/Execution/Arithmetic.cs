using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

/// <summary>The IR's integer operations on terms, which hold every integer as its 64-bit sign extension.</summary>
public static class Arithmetic
{
    public static Term Apply(TermFactory terms, Binary binary, Term left, Term right)
    {
        int bits = binary.Type.Bits;
        Term Unsigned(Operator op) => terms.Wrap(terms.Apply(op, terms.ZeroExtend(left, bits), terms.ZeroExtend(right, bits)), bits);

        // Signed overflow is undefined, so such arithmetic stays linear. Known values wrap as the machine's do.
        Term Fit(Term result) => binary.NoSignedWrap && result.Symbolic is not null ? result : terms.Wrap(result, bits);

        return binary.Operator switch
        {
            BinaryOperator.Add => Fit(terms.Add(left, right)),
            BinaryOperator.Subtract => Fit(terms.Subtract(left, right)),
            BinaryOperator.Multiply => Fit(terms.Apply(Operator.Multiply, left, right)),
            BinaryOperator.ShiftLeft => Fit(terms.Apply(Operator.ShiftLeft, left, right)),
            BinaryOperator.And => terms.Apply(Operator.And, left, right),
            BinaryOperator.Or => terms.Apply(Operator.Or, left, right),
            BinaryOperator.Xor => terms.Apply(Operator.Xor, left, right),
            BinaryOperator.SignedDivide => terms.Apply(Operator.SignedDivide, left, right),
            BinaryOperator.SignedRemainder => terms.Apply(Operator.SignedRemainder, left, right),
            BinaryOperator.ArithmeticShiftRight => terms.Apply(Operator.ArithmeticShiftRight, left, right),
            BinaryOperator.UnsignedDivide => Unsigned(Operator.UnsignedDivide),
            BinaryOperator.UnsignedRemainder => Unsigned(Operator.UnsignedRemainder),
            _ => Unsigned(Operator.LogicalShiftRight),
        };
    }

    /// <summary>The arithmetic of addresses never wraps, so pointers of every target compare as whole terms.</summary>
    public static int WidthOf(Compare compare) => compare.Left.Type.Kind == TypeKind.Pointer ? 64 : compare.Left.Type.Bits;

    public static Term Compare(TermFactory terms, Comparison comparison, Term left, Term right, int bits)
    {
        // Sign extension keeps unsigned order, but zero extension also makes the comparison linear.
        if (comparison >= Comparison.UnsignedLess && left.Symbolic is not null && right.Symbolic is not null)
        {
            (left, right) = (terms.ZeroExtend(left, bits), terms.ZeroExtend(right, bits));
        }

        // One side was computed without overflow, so the other side's wrapping changes nothing.
        bool Wraps(Term wrapped, Term plain) =>
            wrapped is Operation { Operator: Operator.Wrap, Left: Term inner } && inner == plain && wrapped == terms.Wrap(plain, bits);
        if (Wraps(left, right) || Wraps(right, left))
        {
            right = left;
        }

        bool signed = comparison < Comparison.UnsignedLess;
        return comparison switch
        {
            Comparison.Equal => terms.Equal(left, right),
            Comparison.NotEqual => terms.Not(terms.Equal(left, right)),
            Comparison.SignedLess or Comparison.UnsignedLess => terms.Less(left, right, signed),
            Comparison.SignedGreater or Comparison.UnsignedGreater => terms.Less(right, left, signed),
            Comparison.SignedLessOrEqual or Comparison.UnsignedLessOrEqual => terms.Not(terms.Less(right, left, signed)),
            _ => terms.Not(terms.Less(left, right, signed)),
        };
    }

    public static Term Convert(TermFactory terms, Cast cast, Term source)
    {
        switch (cast.Kind)
        {
            case CastKind.Truncate:
                return terms.Wrap(source, cast.Type.Bits);
            case CastKind.ZeroExtend:
                return terms.ZeroExtend(source, cast.Source.Type.Bits);
            case CastKind.SignExtend:
                return cast.Source.Type.Bits == 1 ? terms.Scale(source, -1) : source;
            default:
                source = cast.Type.Kind == TypeKind.Pointer ? terms.Unwrapped(source) : source;
                source.IsPointer |= cast.Type.Kind == TypeKind.Pointer && source.IsLeaf;
                return source;
        }
    }
}
