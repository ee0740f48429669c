using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// Tells the tests that keep a size from overflowing, such as <c>n > SIZE_MAX / 8</c>. A function that gives up there fails as an
/// allocation does, and for no input that fits in memory.
/// </summary>
public static class OverflowGuards
{
    private const ulong LargestMemory = 1UL << 48;
    private const uint LargestElement = 64;
    private const uint LargestHeader = 256;

    /// <summary>The topmost unsigned values are error codes, and no limits.</summary>
    private const long LowestErrorCode = -65536;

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

    // Below what no memory holds, only a type's largest value or a fraction of it counts. Other thresholds are features, as 4 GB is.
    private static bool IsLimit(Constant limit, bool isSigned)
    {
        if (limit.Type.Bits < 32 || (isSigned && limit.Value < 0))
        {
            return false;
        }

        ulong value = limit.Type.Bits == 32 ? (uint)limit.Value : (ulong)limit.Value;
        return value >= LargestMemory
            || (value is >= uint.MaxValue / LargestElement and <= uint.MaxValue
                && (uint.MaxValue / (uint.MaxValue / value)) - value <= LargestHeader);
    }
}
