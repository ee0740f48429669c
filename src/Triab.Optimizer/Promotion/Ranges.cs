using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Optimizer.Promotion;

/// <summary>The signed values from <paramref name="Low"/> to <paramref name="High"/>.</summary>
internal readonly record struct Interval(Int128 Low, Int128 High)
{
    public static Interval All(int bits) => new(-(Int128.One << (bits - 1)), (Int128.One << (bits - 1)) - 1);

    public Interval Join(Interval other) => new(Int128.Min(Low, other.Low), Int128.Max(High, other.High));

    /// <summary>Contradicting facts hold only in code that never runs, where any answer is right.</summary>
    public Interval Meet(Interval other)
    {
        var common = new Interval(Int128.Max(Low, other.Low), Int128.Min(High, other.High));
        return common.Low <= common.High ? common : this;
    }

    public bool IsWithin(Interval other) => other.Low <= Low && High <= other.High;
}

/// <summary>Bounds an integer, on demand, from how it is computed and from the tests that dominate its use.</summary>
/// <remarks>A result that may wrap round is unbounded, even where that would be undefined behaviour.</remarks>
internal sealed class Ranges(UseIndex uses, DominatorTree dominators, IReadOnlyList<Block> blocks)
{
    private const int StepsPerQuery = 200;
    private const int DominatorsPerStep = 64;

    // Loop counters that are assumed not to be negative, while that is proved by induction.
    private readonly HashSet<Phi> _assumed = [];
    private int _steps;

    /// <param name="value">An integer of up to 64 bits.</param>
    public Interval Of(Value value, Block at)
    {
        _steps = StepsPerQuery;
        return Bound(value, at);
    }

    private static Interval Arithmetic(BinaryOperator op, Interval left, Interval right, int bits)
    {
        bool areNatural = left.Low >= 0 && right.Low >= 0;
        return op switch
        {
            BinaryOperator.Add => new(left.Low + right.Low, left.High + right.High),
            BinaryOperator.Subtract => new(left.Low - right.High, left.High - right.Low),
            BinaryOperator.Multiply when areNatural => new(left.Low * right.Low, left.High * right.High),
            BinaryOperator.And when areNatural => new(0, Int128.Min(left.High, right.High)),
            BinaryOperator.And when left.Low >= 0 || right.Low >= 0 => new(0, left.Low >= 0 ? left.High : right.High),
            BinaryOperator.Or or BinaryOperator.Xor when areNatural => new(0, left.High + right.High),
            BinaryOperator.UnsignedRemainder when right.Low > 0 => new(0, right.High - 1),
            BinaryOperator.SignedRemainder when right.Low > 0 => new(left.Low >= 0 ? 0 : 1 - right.High, right.High - 1),
            BinaryOperator.SignedDivide or BinaryOperator.UnsignedDivide when areNatural && right.Low > 0 =>
                new(left.Low / right.High, left.High / right.Low),
            BinaryOperator.ShiftLeft when areNatural && right.High < bits => new(left.Low << (int)right.Low, left.High << (int)right.High),
            BinaryOperator.LogicalShiftRight or BinaryOperator.ArithmeticShiftRight when areNatural && right.High < bits =>
                new(left.Low >> (int)right.High, left.High >> (int)right.Low),
            BinaryOperator.LogicalShiftRight when right.Low > 0 && right.High < bits =>
                new(0, ((Int128.One << bits) - 1) >> (int)right.Low),
            _ => Interval.All(bits),
        };
    }

    /// <summary>The values that can stand in the given relation to <paramref name="other"/>.</summary>
    private static Interval Solutions(Comparison comparison, Interval other, Interval all) => comparison switch
    {
        Comparison.Equal => other,
        Comparison.SignedLess => all with { High = other.High - 1 },
        Comparison.SignedLessOrEqual => all with { High = other.High },
        Comparison.SignedGreater => all with { Low = other.Low + 1 },
        Comparison.SignedGreaterOrEqual => all with { Low = other.Low },
        Comparison.UnsignedLess when other.Low >= 0 && other.High > 0 => new(0, other.High - 1),
        Comparison.UnsignedLessOrEqual when other.Low >= 0 => new(0, other.High),
        _ => all,
    };

    private static (Comparison Negated, Comparison Mirrored) Relatives(Comparison comparison) => comparison switch
    {
        Comparison.Equal => (Comparison.NotEqual, Comparison.Equal),
        Comparison.NotEqual => (Comparison.Equal, Comparison.NotEqual),
        Comparison.SignedLess => (Comparison.SignedGreaterOrEqual, Comparison.SignedGreater),
        Comparison.SignedLessOrEqual => (Comparison.SignedGreater, Comparison.SignedGreaterOrEqual),
        Comparison.SignedGreater => (Comparison.SignedLessOrEqual, Comparison.SignedLess),
        Comparison.SignedGreaterOrEqual => (Comparison.SignedLess, Comparison.SignedLessOrEqual),
        Comparison.UnsignedLess => (Comparison.UnsignedGreaterOrEqual, Comparison.UnsignedGreater),
        Comparison.UnsignedLessOrEqual => (Comparison.UnsignedGreater, Comparison.UnsignedGreaterOrEqual),
        Comparison.UnsignedGreater => (Comparison.UnsignedLessOrEqual, Comparison.UnsignedLess),
        _ => (Comparison.UnsignedLess, Comparison.UnsignedLessOrEqual),
    };

    private Interval Bound(Value value, Block at)
    {
        value = UseIndex.Original(value);
        Interval all = Interval.All(value.Type.Bits);
        if (value is Constant constant && value.Type.Bits > 1)
        {
            return new Interval(constant.Value, constant.Value);
        }

        if (--_steps < 0 || value.Type.Bits == 1)
        {
            return all;
        }

        Interval range = Computed(value, at) is { } computed && computed.IsWithin(all) ? computed : all;
        for (int step = 0; step < DominatorsPerStep && at.Index != ControlFlowGraph.Entry; step++)
        {
            range = at.Predecessors is [Block only] ? OnEdge(value, range, only, at) : range;
            at = blocks[dominators.ImmediateDominator(at.Index)];
        }

        return range;
    }

    private Interval? Computed(Value value, Block at)
    {
        switch (value)
        {
            case Binary binary:
                return Arithmetic(binary.Operator, Bound(binary.Left, at), Bound(binary.Right, at), binary.Type.Bits);
            case Cast { Source.Type: { Kind: TypeKind.Integer, Bits: <= 64 } } cast:
                Interval source = Bound(cast.Source, at);
                return cast.Kind == CastKind.ZeroExtend && source.Low < 0 ? new(0, (Int128.One << cast.Source.Type.Bits) - 1) : source;
            case Select select:
                return Given(select.Condition, true, select.WhenTrue, Bound(select.WhenTrue, at), at)
                    .Join(Given(select.Condition, false, select.WhenFalse, Bound(select.WhenFalse, at), at));
            case Phi phi:
                return OfPhi(phi);
            default:
                return null;
        }
    }

    private Interval? OfPhi(Phi phi)
    {
        Interval natural = Interval.All(phi.Type.Bits) with { Low = 0 };
        if (!_assumed.Add(phi))
        {
            return natural;
        }

        Block block = uses.BlockOf(phi);
        Interval joined = block.Predecessors
            .Select((from, edge) => OnEdge(phi.Operands[edge], Bound(phi.Operands[edge], from), from, block))
            .Aggregate((first, second) => first.Join(second));
        _assumed.Remove(phi);
        return joined.IsWithin(natural) ? joined : null;
    }

    private Interval OnEdge(Value value, Interval range, Block from, Block to) =>
        from.Terminator is Branch branch && branch.Targets[0] != branch.Targets[1]
            ? Given(branch.Condition, branch.Targets[0] == to, value, range, from)
            : range;

    /// <summary>Narrows the range of a value by the outcome of a comparison.</summary>
    private Interval Given(Value condition, bool holds, Value value, Interval range, Block at)
    {
        if (UseIndex.Original(condition) is not Compare { Left.Type: { Kind: TypeKind.Integer, Bits: <= 64 } } compare)
        {
            return range;
        }

        value = UseIndex.Original(value);
        Comparison comparison = holds ? compare.Comparison : Relatives(compare.Comparison).Negated;
        Comparison mirrored = Relatives(comparison).Mirrored;
        return range.Meet(Side(compare.Left, comparison, compare.Right) ?? Side(compare.Right, mirrored, compare.Left) ?? range);

        Interval? Side(Value tested, Comparison relation, Value other)
        {
            tested = UseIndex.Original(tested);
            Cast? widening = tested is Cast { Kind: CastKind.SignExtend or CastKind.ZeroExtend } cast
                && UseIndex.Original(cast.Source) == value ? cast : null;
            if (tested != value && widening is null)
            {
                return null;
            }

            // A negative value becomes a large one by zero extension, so only a bound below all of those says anything about it.
            Interval solutions = Solutions(relation, Bound(other, at), Interval.All(tested.Type.Bits));
            return widening?.Kind != CastKind.ZeroExtend ? solutions
                : solutions.High <= Interval.All(value.Type.Bits).High ? solutions with { Low = Int128.Max(solutions.Low, 0) }
                : null;
        }
    }
}
