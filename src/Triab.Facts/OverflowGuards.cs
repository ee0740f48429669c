using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// Tells the tests that keep a size from overflowing, such as <c>n > SIZE_MAX / 8</c>. A function that gives up there fails as an
/// allocation does, and for no input that fits in memory.
/// </summary>
public static class OverflowGuards
{
    private const long LeastLimit = (1L << 30) - 1;

    /// <summary>The topmost unsigned values are error codes, and no limits.</summary>
    private const long LowestErrorCode = -65536;

    /// <summary>A smaller limit counts if it is the most elements of up to this size that fit in 32 bits.</summary>
    private const int LargestElement = 64;

    private const int DeepestTest = 6;

    /// <summary>True if only an overflowing size takes this way of the branch.</summary>
    public static bool IsExceeded(Branch branch, int target) => Exceeds(branch.Condition, holds: target == 0, DeepestTest)
        || IsWrappedSize(branch, target);

    // `size < 0 || size > INT_MAX - more`.
    private static bool IsWrappedSize(Branch branch, int target) =>
        target == 0 && branch.Condition is Compare { Comparison: Comparison.SignedLess, Right: Constant { Value: 0 } } sign
        && branch.Targets[1].Terminator is Branch { Condition: Compare bound } next && next.Targets[0] == branch.Targets[0]
        && PointerFates.Strip(bound.Left) == PointerFates.Strip(sign.Left) && Exceeds(bound, holds: true, DeepestTest);

    private static bool Exceeds(Value condition, bool holds, int depth) => depth > 0 && condition switch
    {
        Copy or Cast => Exceeds(((Instruction)condition).Operands[0], holds, depth - 1),
        Binary { Operator: BinaryOperator.Xor, Right: Constant { Value: 1 }, Type.Bits: 1 } not => Exceeds(not.Left, !holds, depth - 1),
        Compare { Comparison: Comparison.NotEqual or Comparison.Equal, Right: Constant { Value: 0 } } test =>
            Exceeds(test.Left, holds == (test.Comparison == Comparison.NotEqual), depth - 1),
        Compare { Comparison: not (Comparison.NotEqual or Comparison.Equal), Left.Type.Kind: TypeKind.Integer } order =>
            PassesLimit(order, holds),
        Extract { ByteOffset: > 0, Aggregate: Call { Target: Function sum } } =>
            holds && sum.Name.StartsWith("llvm.", StringComparison.Ordinal) && sum.Name.Contains(".with.overflow", StringComparison.Ordinal)
            && !sum.Name.Contains("sub.", StringComparison.Ordinal),
        _ => false,
    };

    private static bool PassesLimit(Compare order, bool holds)
    {
        bool isSigned = order.Comparison <= Comparison.SignedGreaterOrEqual;
        bool isLess = order.Comparison
            is Comparison.SignedLess or Comparison.SignedLessOrEqual or Comparison.UnsignedLess or Comparison.UnsignedLessOrEqual;
        bool isStrict = order.Comparison
            is Comparison.SignedLess or Comparison.SignedGreater or Comparison.UnsignedLess or Comparison.UnsignedGreater;
        (Value smaller, Value larger) = isLess == holds ? (order.Left, order.Right) : (order.Right, order.Left);

        bool wraps = !isSigned && isStrict == holds && PointerFates.Strip(smaller) is Binary { Operator: BinaryOperator.Add } sum
            && sum.Right is not Constant { Value: < 0 }
            && Array.Exists(sum.Operands, addend => PointerFates.Strip(addend) == PointerFates.Strip(larger));
        return wraps || smaller switch
        {
            Constant limit => IsLimit(limit, isSigned) && limit.Value is > 0 or < LowestErrorCode,
            Binary
            {
                Operator: BinaryOperator.Subtract or BinaryOperator.SignedDivide or BinaryOperator.UnsignedDivide, Left: Constant limit
            } => IsLimit(limit, isSigned),
            _ => false,
        };
    }

    private static bool IsLimit(Constant limit, bool isSigned) =>
        limit.Value >= LeastLimit || (limit.Value < 0 && !isSigned && limit.Type.Bits >= 32)
        || (limit.Value >= uint.MaxValue / LargestElement && uint.MaxValue / (uint.MaxValue / limit.Value) == limit.Value);
}
