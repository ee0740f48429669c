using Triab.Logic.Pure;

namespace Triab.Logic.Linear;

/// <summary>The ways in which a fact that is not linear can hold, the usual one first. Null while there are too many to list.</summary>
/// <param name="onlyUsual">True for a guess, in which nothing wraps.</param>
internal delegate List<Relation[]>? Alternatives(LinearSystem system, bool onlyUsual);

/// <summary>
/// States terms, whose arithmetic wraps, in the arithmetic of the integers. A term that is not linear becomes an atom, and what is
/// known of it becomes relations, or alternatives between them.
/// </summary>
internal sealed class Linearizer(Solver solver, PathCondition path, LinearSystem system, Term probe)
{
    private const int MostWindows = 3;
    private const int MostIntervals = 6;
    private const int LongestFactor = 3;

    private static readonly Int128 Word = Int128.One << 64;
    private static readonly Interval Natural = Interval.AtLeast(0);
    private static readonly Interval Negative = Interval.AtMost(-1);
    private static readonly Interval Positive = Interval.AtLeast(1);

    private readonly Dictionary<Term, Affine> _values = [];

    public List<Alternatives> Open { get; } = [];

    /// <summary>The products of two atoms, none of which can overflow.</summary>
    public List<(Term Product, Term Left, Term Right)> Products { get; } = [];

    private TermFactory Terms => solver.Terms;

    public Affine ValueOf(Term term)
    {
        if (!_values.TryGetValue(term, out Affine? value))
        {
            _values[term] = value = term switch
            {
                Number => Affine.Of(term),
                Sum or Shifted => Wrapped(term, Unwrapped(term), long.MinValue, Word),
                Operation operation => ValueOf(operation),
                _ => Atom(term),
            };
        }

        return value;
    }

    /// <summary>Equal to the term modulo 2^64. Null if a factor is too large.</summary>
    public Affine? Unwrapped(Term term)
    {
        if (term is not (Sum or Shifted))
        {
            return ValueOf(term);
        }

        Affine? total = Affine.Of(term.Constant);
        foreach ((Term atom, long factor) in term.Symbolic is Sum sum ? sum.Addends : [new Addend(term.Symbolic!, 1)])
        {
            total = total?.Plus(ValueOf(atom), factor);
        }

        return total;
    }

    public void Assume(Fact fact)
    {
        if (fact.Subject is not Operation { Operator: Operator.SignedLess or Operator.UnsignedLess } less || !fact.Values.IsSingle)
        {
            Restrict(ValueOf(fact.Subject), fact.Values);
            return;
        }

        bool holds = fact.Values.Min == 1;
        (Affine low, Affine high) = holds ? (ValueOf(less.Left), ValueOf(less.Right)) : (ValueOf(less.Right), ValueOf(less.Left));
        Relation ordered = Relation.Difference(low, high, Interval.AtMost(holds ? -1 : 0));
        if (less.Operator == Operator.SignedLess)
        {
            system.Add(ordered);
            return;
        }

        Either([low.In(Natural), ordered], [low.In(Natural), high.In(Negative)], [high.In(Negative), ordered]);
    }

    private void Either(params Relation[][] ways) => Open.Add((known, _) => [.. ways.Where(way => !known.Excludes(way))]);

    private Affine Atom(Term term)
    {
        Affine atom = Affine.Of(term);
        ValueSet values = solver.ValuesOf(path, term);
        Restrict(atom, term.IsPointer ? ValueSet.Between(values.Min, values.Max) : values);
        return atom;
    }

    private void Restrict(Affine value, ValueSet values)
    {
        system.Add(value.In(Interval.Of(values)));
        if (values.IntervalCount is > 1 and <= MostIntervals)
        {
            Open.Add((known, _) =>
            {
                ValueSet left = values.Intersect(known.BoundsOf(value, probe).ToValues());
                return [.. Enumerable.Range(0, left.IntervalCount).Reverse()
                    .Select(index => (Relation[])[value.In(new Interval(left.Low(index), left.High(index)))])];
            });
        }
    }

    /// <summary>A term that equals a value modulo a period, and lies within one period above its least.</summary>
    private Affine Wrapped(Term term, Affine? value, Int128 least, Int128 period)
    {
        if (value is null)
        {
            return Atom(term);
        }

        Interval range = system.RangeOf(value.Form).Shift(value.Constant);
        Int128 window = Interval.Floor(range.Min - least, period);
        if (range is { HasMin: true, HasMax: true } && window == Interval.Floor(range.Max - least, period))
        {
            return value with { Constant = value.Constant - (window * period) };
        }

        Affine atom = Atom(term);
        if (value.Plus(atom, -1) is Affine excess)
        {
            Open.Add((known, onlyUsual) => WindowsOf(known, excess, period, onlyUsual));
        }

        return atom;
    }

    private List<Relation[]>? WindowsOf(LinearSystem known, Affine excess, Int128 period, bool onlyUsual)
    {
        Interval windows = known.BoundsOf(excess, probe).DivideBy(period);
        if (onlyUsual && windows.Contains(Interval.Exactly(0)))
        {
            windows = Interval.Exactly(0);
        }

        // A value that can only wrap one way is still bounded by the unwrapped one.
        if (!windows.IsEmpty && (windows.Min == 0 || windows.Max == 0))
        {
            known.Add(excess.In(windows.Min == 0 ? Natural : Interval.AtMost(0)));
        }

        return windows.Max - windows.Min >= MostWindows ? null :
        [
            .. Enumerable.Range(0, (int)Int128.Max(windows.Max - windows.Min + 1, 0)).Select(index => windows.Min + index)
                .OrderBy(Int128.Abs).Select(window => (Relation[])[excess.In(Interval.Exactly(window * period))]),
        ];
    }

    private Affine ValueOf(Operation operation)
    {
        (Term left, long constant) = (operation.Left, operation.Right.Constant);
        return (operation.Operator, operation.Right is Number) switch
        {
            (Operator.Wrap, true) => Wrapped(operation, Unwrapped(left), -(Int128.One << ((int)constant - 1)), Int128.One << (int)constant),
            (Operator.And, true) when constant > 0 && (constant & (constant + 1)) == 0 =>
                Wrapped(operation, Unwrapped(left), 0, (Int128)constant + 1),
            (Operator.And, true) when constant is < 0 and >= -LinearForm.LargestFactor && long.IsPow2(-constant) =>
                Affine.Of(0).Plus(ValueOf(Terms.Apply(Operator.ArithmeticShiftRight, left, Terms.Number(long.Log2(-constant)))), -constant)
                ?? Atom(operation),
            (Operator.And, _) when !operation.IsBoolean => Masked(operation),
            (Operator.LogicalShiftRight or Operator.ArithmeticShiftRight, true) when constant is > 0 and <= 40 =>
                Quotient(operation, 1L << (int)constant),
            (Operator.SignedDivide or Operator.UnsignedDivide, true) when constant > 0 => Quotient(operation, constant),
            (Operator.SignedDivide or Operator.UnsignedDivide or Operator.SignedRemainder or Operator.UnsignedRemainder, _) =>
                Divided(operation),
            (Operator.Multiply, _) => Product(operation),
            _ => Atom(operation),
        };
    }

    private Affine Masked(Operation both)
    {
        Affine result = Atom(both);
        foreach (Affine operand in (Affine[])[ValueOf(both.Left), ValueOf(both.Right)])
        {
            Either([operand.In(Natural), result.In(Natural), Relation.Difference(operand, result, Natural)], [operand.In(Negative)]);
        }

        return result;
    }

    private Affine Quotient(Operation division, long divisor)
    {
        (Affine quotient, Affine dividend) = (Atom(division), ValueOf(division.Left));
        Relation Leaves(Int128 least) => Relation.Difference(dividend, quotient, new Interval(least, least + divisor - 1), divisor);
        if (division.Operator == Operator.ArithmeticShiftRight)
        {
            system.Add(Leaves(0));
        }
        else
        {
            Int128 ofNegative = division.Operator == Operator.SignedDivide ? 1 - divisor : -Word;
            Either([dividend.In(Natural), Leaves(0)], [dividend.In(Negative), Leaves(ofNegative)]);
        }

        return quotient;
    }

    private Affine Divided(Operation division)
    {
        (Affine result, Affine dividend, Affine divisor) = (Atom(division), ValueOf(division.Left), ValueOf(division.Right));
        bool isRemainder = division.Operator is Operator.SignedRemainder or Operator.UnsignedRemainder;
        Relation[] small = [result.In(Natural), isRemainder ? Relation.Difference(divisor, result, Positive) : Relation.True];
        Either(
            [divisor.In(Positive), dividend.In(Natural), Relation.Difference(dividend, result, Natural), .. small],
            [divisor.In(Positive), dividend.In(Negative), .. division.Operator == Operator.UnsignedRemainder ? small : []],
            [divisor.In(Interval.AtMost(0))]);
        return result;
    }

    private Affine Product(Operation product)
    {
        (Affine left, Affine right) = (ValueOf(product.Left), ValueOf(product.Right));
        if (left == Affine.Of(product.Left) && right == Affine.Of(product.Right))
        {
            if (FitsProduct(product.Left, product.Right))
            {
                Products.Add((product, product.Left, product.Right));
            }

            return Atom(product);
        }

        if (Math.Max(left.Form.Count, right.Form.Count) > LongestFactor
            || Int128.Max(Int128.Abs(left.Constant), Int128.Abs(right.Constant)) > int.MaxValue)
        {
            return Atom(product);
        }

        Affine? total = left.Combine((long)right.Constant, right with { Constant = 0 }, (long)left.Constant);
        foreach ((Addend first, Addend second) in left.Form.Addends.SelectMany(_ => right.Form.Addends, (one, other) => (one, other)))
        {
            Int128 factor = (Int128)first.Factor * second.Factor;
            total = Int128.Abs(factor) <= LinearForm.LargestFactor
                ? total?.Plus(ValueOf(Terms.Apply(Operator.Multiply, first.Atom, second.Atom)), (long)factor)
                : null;
        }

        return Wrapped(product, total, long.MinValue, Word);
    }

    private bool FitsProduct(Term left, Term right) =>
        Operators.Bound(Operator.Multiply, solver.ValuesOf(path, left), solver.ValuesOf(path, right)) != ValueSet.All;
}
