namespace Triab.Ir.Naming;

// Arithmetic and conditions.
internal readonly partial struct Describer
{
    public Expression ConditionOf(Value condition, bool holds) => condition switch
    {
        _ when depthLeft <= 0 => Expression.Unknown,
        Copy { Variable: null } copy => Deeper.ConditionOf(copy.Source, holds),
        Binary { Operator: BinaryOperator.Xor, Type.Bits: 1 } negation =>
            negation.Right is Constant { Value: 1 } ? Deeper.ConditionOf(negation.Left, !holds) : Expression.Unknown,
        Compare { Left: Constant, Right: not Constant } compare =>
            ComparisonOf(Mirror(compare.Comparison), compare.Right, compare.Left, holds),
        Compare compare => ComparisonOf(compare.Comparison, compare.Left, compare.Right, holds),
        Constant => Expression.Unknown,
        _ => Truth(Deeper.ValueOf(condition), holds),
    };

    private static Expression Truth(Expression value, bool holds) => holds ? value : value.Prefix("!");

    private Expression ComparisonOf(Comparison comparison, Value left, Value right, bool holds)
    {
        Expression subject = Deeper.ValueOf(left);
        if (comparison is Comparison.Equal or Comparison.NotEqual && right is Constant { Value: 0, Type.Kind: TypeKind.Integer })
        {
            bool isNonZero = holds == (comparison == Comparison.NotEqual);
            Value tested = WithoutWidening(left);
            if (tested.Type == IrType.Bool)
            {
                return Deeper.ConditionOf(tested, isNonZero);
            }

            if (tested is Binary { Operator: BinaryOperator.And } || subject.Type?.Spelling is "bool" or "_Bool")
            {
                return Truth(subject, isNonZero);
            }
        }

        (string sign, string opposite) = comparison switch
        {
            Comparison.Equal => ("==", "!="),
            Comparison.NotEqual => ("!=", "=="),
            Comparison.SignedLess or Comparison.UnsignedLess => ("<", ">="),
            Comparison.SignedLessOrEqual or Comparison.UnsignedLessOrEqual => ("<=", ">"),
            Comparison.SignedGreater or Comparison.UnsignedGreater => (">", "<="),
            _ => (">=", "<"),
        };
        bool isUnsigned = comparison >= Comparison.UnsignedLess;
        Expression bound = isUnsigned && right is Constant { Value: < 0, Type.Kind: TypeKind.Integer } large
            ? Bits(large)
            : Deeper.ValueOf(right);
        return subject.Infix(holds ? sign : opposite, bound, Precedence.Comparison);
    }

    private static Value WithoutWidening(Value value)
    {
        while (value is Cast { Kind: CastKind.ZeroExtend or CastKind.SignExtend } cast)
        {
            value = cast.Source;
        }

        return value;
    }

    private static Comparison Mirror(Comparison comparison) => comparison switch
    {
        Comparison.SignedLess => Comparison.SignedGreater,
        Comparison.SignedGreater => Comparison.SignedLess,
        Comparison.SignedLessOrEqual => Comparison.SignedGreaterOrEqual,
        Comparison.SignedGreaterOrEqual => Comparison.SignedLessOrEqual,
        Comparison.UnsignedLess => Comparison.UnsignedGreater,
        Comparison.UnsignedGreater => Comparison.UnsignedLess,
        Comparison.UnsignedLessOrEqual => Comparison.UnsignedGreaterOrEqual,
        Comparison.UnsignedGreaterOrEqual => Comparison.UnsignedLessOrEqual,
        _ => comparison,
    };

    /// <summary>A mask, or an unsigned number with its top bit set.</summary>
    private static Expression Bits(Constant constant)
    {
        ulong bits = (ulong)constant.Value & (constant.Type.Bits < 64 ? (1UL << constant.Type.Bits) - 1 : ulong.MaxValue);
        return Expression.Atom(bits < 10 ? $"{bits}" : $"0x{bits:x}");
    }

    private Expression BinaryOf(Binary binary)
    {
        if (PointerDifference(binary, elementBytes: 1) is { } bytes)
        {
            return bytes;
        }

        if (binary is { Operator: BinaryOperator.SignedDivide, Left: Binary difference, Right: Constant size }
            && PointerDifference(difference, size.Value) is { } elements)
        {
            return elements;
        }

        Expression left = Deeper.ValueOf(binary.Left);
        switch (binary)
        {
            case { Operator: BinaryOperator.Add, Right: Constant amount }:
                return left.Plus(amount.Value);
            case { Operator: BinaryOperator.Xor, Right: Constant { Value: -1 } }:
                return left.Prefix("~");
            case { Operator: BinaryOperator.Subtract, Left: Constant { Value: 0 } }:
                return Deeper.ValueOf(binary.Right).Prefix("-");
        }

        (string sign, Precedence precedence) = binary.Operator switch
        {
            BinaryOperator.Add => ("+", Precedence.Additive),
            BinaryOperator.Subtract => ("-", Precedence.Additive),
            BinaryOperator.Multiply => ("*", Precedence.Multiplicative),
            BinaryOperator.SignedDivide or BinaryOperator.UnsignedDivide => ("/", Precedence.Multiplicative),
            BinaryOperator.SignedRemainder or BinaryOperator.UnsignedRemainder => ("%", Precedence.Multiplicative),
            BinaryOperator.And => ("&", Precedence.Bitwise),
            BinaryOperator.Or => ("|", Precedence.Bitwise),
            BinaryOperator.Xor => ("^", Precedence.Bitwise),
            BinaryOperator.ShiftLeft => ("<<", Precedence.Bitwise),
            _ => (">>", Precedence.Bitwise),
        };
        Expression right = sign is "&" or "|" or "^" && binary.Right is Constant mask ? Bits(mask) : Deeper.ValueOf(binary.Right);
        return left.Infix(sign, right, precedence);
    }

    /// <summary>C's <c>p - q</c> is a difference of addresses, divided by the size of an element.</summary>
    private Expression? PointerDifference(Binary binary, long elementBytes)
    {
        if (binary is not { Operator: BinaryOperator.Subtract, Left: Cast { Source.Type.Kind: TypeKind.Pointer } end }
            || binary.Right is not Cast { Source.Type.Kind: TypeKind.Pointer } start)
        {
            return null;
        }

        Expression left = Deeper.ValueOf(end.Source);
        return left.Type?.Element?.Bytes == elementBytes ? left.Infix("-", Deeper.ValueOf(start.Source), Precedence.Additive) : null;
    }
}
