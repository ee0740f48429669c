using System.Numerics;

namespace Triab.Logic.Pure;

/// <summary>
/// The incremental pure solver: value sets, known bits and bound propagation through linear terms and small disjunctions.
/// It is sound and incomplete: a refutation is final, while only <see cref="ModelFinder"/> shows that a condition can hold.
/// </summary>
public sealed partial class Solver(TermFactory terms)
{
    // Propagation round a cycle such as x < y < x would creep one value at a time.
    private const int NarrowingsPerAssumption = 24;

    // These keep the cost of one assumption from growing with the length of the path.
    private const int MostRechecked = 24;
    private const int MostIntervals = 128;

    private readonly List<Fact> _relations = [];
    private PathCondition _current;
    private int _fuel;

    public TermFactory Terms { get; } = terms;

    /// <summary>How often a set had too many intervals to keep. A condition that was made meanwhile also admits other values.</summary>
    public int Coarsenings { get; private set; }

    /// <summary>The facts that assumptions have made it look at again. One assumption can cost as many as the path has.</summary>
    public long Rechecks { get; private set; }

    /// <summary>The intervals that narrowing has gone through. A loop that excludes a value in each round makes very many.</summary>
    public long IntervalsSeen { get; private set; }

    /// <summary>True or false if the path decides the condition, and else null.</summary>
    public bool? Decide(PathCondition path, Term condition)
    {
        ValueSet values = ValuesOf(path, condition);
        return values.IsSingle ? values.Min != 0 : null;
    }

    /// <summary>A set that holds every value which the term can have on the path.</summary>
    public ValueSet ValuesOf(PathCondition path, Term term)
    {
        switch (term.Kind)
        {
            case TermKind.Number:
                return ValueSet.Of(term.Constant);
            case TermKind.Shifted:
                return ValuesOf(path, term.Symbolic!).Shift(term.Constant);
            case TermKind.Member:
                var member = (Member)term;
                ValueSet subject = ValuesOf(path, member.Subject);
                return !subject.Overlaps(member.Values) ? ValueSet.Of(0) : subject.IsSubsetOf(member.Values) ? ValueSet.Of(1) : term.Range;
            case TermKind.Sum or TermKind.Operation:
                ValueSet computed = FromOperands(path, term);
                if (path.About(term) is not Fact fact)
                {
                    return computed;
                }

                // An unnoticed contradiction must not surface as an empty set.
                return fact.Values.Overlaps(computed) ? fact.Values.Intersect(computed) : fact.Values;
            default:
                return path.About(term)?.Values ?? term.Range;
        }
    }

    /// <summary>
    /// Like <see cref="ValuesOf"/>, but it also uses a fact about <c>i - n</c> for <c>4n - 4i</c>. That costs a new term.
    /// </summary>
    public ValueSet ValuesOfMultiple(PathCondition path, Term term)
    {
        ValueSet values = ValuesOf(path, term);
        if (term.Symbolic is not Sum { Addends: [{ Factor: not (1 or long.MinValue) } first, _, ..] } sum)
        {
            return values;
        }

        Term unit = Terms.Zero;
        foreach (Addend addend in sum.Addends)
        {
            if (addend.Factor == long.MinValue || addend.Factor % first.Factor != 0)
            {
                return values;
            }

            unit = Terms.AddScaled(unit, addend.Atom, addend.Factor / first.Factor);
        }

        ValueSet scaled = TermFactory.AddBounds(ValueSet.Of(term.Constant), ValuesOf(path, unit), first.Factor);
        return values.Overlaps(scaled) ? values.Intersect(scaled) : values;
    }

    /// <summary>Adds a condition. False means that it contradicts the path, which is then left as it was.</summary>
    public bool Assume(ref PathCondition path, Term condition) => Assume(ref path, condition, ValueSet.Of(1), stated: true);

    public bool Assume(ref PathCondition path, Term term, ValueSet values, bool stated)
    {
        _current = path;
        _fuel = NarrowingsPerAssumption;
        if (!Narrow(term, values, stated))
        {
            return false;
        }

        path = _current;
        return true;
    }

    /// <summary>Records that a pointer was used without a fault, and so is not null.</summary>
    public bool AssumeDereferenced(ref PathCondition path, Term pointer)
    {
        if (!Assume(ref path, pointer, ValueSet.NonZero, stated: false))
        {
            return false;
        }

        path = path.With((path.About(pointer) ?? new Fact(pointer, pointer.Range)) with { IsDereferenced = true });
        return true;
    }

    private ValueSet FromOperands(PathCondition path, Term term)
    {
        if (term is Sum sum)
        {
            return SumOfOthers(path, sum, skipped: null).Intersect(term.Range) is { IsEmpty: false } total ? total : term.Range;
        }

        if (term is not Operation operation)
        {
            return term.Range;
        }

        ValueSet left = ValuesOf(path, operation.Left);
        ValueSet right = ValuesOf(path, operation.Right);
        ValueSet values = Operators.Bound(operation.Operator, left, right);
        if (values.IsSingle)
        {
            return values;
        }

        switch (operation.Operator)
        {
            case Operator.And when right.IsSingle && path.About(operation.Left) is Fact bits && (bits.OneBits | bits.ZeroBits) != 0:
                long mask = right.Min;
                if ((mask & ~(bits.OneBits | bits.ZeroBits)) == 0)
                {
                    return ValueSet.Of(mask & bits.OneBits);
                }

                return (mask & bits.OneBits) == 0 ? values : values.Intersect(ValueSet.NonZero);
            case Operator.SignedLess or Operator.UnsignedLess:
                bool reverseHolds = path.About(Terms.Apply(operation.Operator, operation.Right, operation.Left)) is { Values.Min: 1 };
                ValueSet distance = ValuesOf(path, Terms.Equal(operation.Left, operation.Right));
                return reverseHolds || distance.Min == 1 ? ValueSet.Of(0) : values;
            default:
                return values;
        }
    }

    private ValueSet SumOfOthers(PathCondition path, Sum sum, Term? skipped)
    {
        ValueSet total = ValueSet.Of(0);
        foreach ((Term atom, long factor) in sum.Addends)
        {
            if (atom == skipped)
            {
                continue;
            }

            ValueSet values = ValuesOf(path, atom);
            if (values.IsSingle)
            {
                total = total.Shift(values.Min * factor);
            }
            else if (total.IsSingle && factor is 1 or -1)
            {
                total = (factor == 1 ? values : values.Negate()).Shift(total.Min);
            }
            else
            {
                total = TermFactory.AddBounds(total, values, factor);
            }
        }

        return total;
    }

    private bool Narrow(Term term, ValueSet wanted, bool stated)
    {
        if (term.Kind == TermKind.Shifted)
        {
            return Narrow(term.Symbolic!, wanted.Shift(-term.Constant), stated);
        }

        ValueSet before = ValuesOf(_current, term);
        IntervalsSeen += before.IntervalCount;
        if (before.IsSubsetOf(wanted))
        {
            return true;
        }

        ValueSet after = before.Intersect(wanted);
        if (after.IsEmpty)
        {
            return false;
        }

        switch (term)
        {
            case Member member:
                return Narrow(member.Subject, after.Min == 1 ? member.Values : member.Values.Complement(), stated);
            case Operation { Operator: Operator.And, Left.IsBoolean: true, Right.IsBoolean: true } both when after.Min == 1:
                return Narrow(both.Left, after, stated) && Narrow(both.Right, after, stated);
            case Operation { Operator: Operator.Or } either when after == ValueSet.Of(0):
                return Narrow(either.Left, after, stated) && Narrow(either.Right, after, stated);
        }

        if (!stated && --_fuel < 0)
        {
            return true;
        }

        Fact? old = _current.About(term);

        // A compound's fact leaves out what its operands imply, so that the two arms of a test unite to nothing.
        ValueSet kept = Limited(term.IsLeaf ? after : (old?.Values ?? term.Range).Intersect(wanted));
        Fact fact = old is null
            ? new Fact(term, kept) { IsStated = stated }
            : old with { Values = kept, IsStated = stated || old.IsStated };
        if (after.IsSingle && ((after.Min & fact.ZeroBits) != 0 || (~after.Min & fact.OneBits) != 0))
        {
            return false;
        }

        _current = _current.With(fact);
        return NarrowOperands(fact, after) && Recheck(term);
    }

    private ValueSet Limited(ValueSet values)
    {
        Coarsenings += values.IntervalCount > MostIntervals ? 1 : 0;
        return values.Coarsened(MostIntervals);
    }

    private bool Recheck(Term changed)
    {
        int start = _relations.Count;
        _current.CollectRelationsOf(changed, _relations, MostRechecked);
        int end = _relations.Count;
        Rechecks += end - start;
        bool consistent = true;
        for (int index = start; index < end && consistent; index++)
        {
            Term subject = _relations[index].Subject;
            if (subject != changed && Mentions(subject, changed) && _current.About(subject) is Fact fact)
            {
                ValueSet values = FromOperands(_current, subject).Intersect(fact.Values);
                consistent = !values.IsEmpty && NarrowOperands(fact, values);
            }
        }

        _relations.RemoveRange(start, end - start);
        return consistent;
    }

    private static bool Mentions(Term whole, Term part) => (whole.Mentions & part.Mentions) == part.Mentions;

    private bool NarrowOperands(Fact fact, ValueSet values)
    {
        switch (fact.Subject)
        {
            case Sum sum:
                return NarrowAddends(sum, values);
            case Operation { Operator: Operator.And or Operator.Or, Left.IsBoolean: true, Right.IsBoolean: true } clause:
                return NarrowClause(clause, fact);
            case Operation { Operator: Operator.And, Right: Number mask } both:
                return NarrowBits(both.Left, mask.Constant, values);
            case Operation { Operator: Operator.SignedLess or Operator.UnsignedLess } less:
                return NarrowOrder(less, holds: values.Min == 1);
            case Operation { Operator: Operator.Wrap } wrap:
                return !ValuesOf(_current, wrap.Left).IsSubsetOf(wrap.Range) || Narrow(wrap.Left, values, stated: false);
            case Operation { Operator: Operator.Multiply } product when !values.Contains(0):
                return Narrow(product.Left, ValueSet.NonZero, stated: false) && Narrow(product.Right, ValueSet.NonZero, stated: false);
            default:
                return true;
        }
    }

    private bool NarrowAddends(Sum sum, ValueSet values)
    {
        foreach ((Term atom, long factor) in sum.Addends)
        {
            ValueSet others = SumOfOthers(_current, sum, atom);
            ValueSet scaled = others.IsSingle ? values.Shift(-others.Min)
                : values.IsSingle ? others.Negate().Shift(values.Min)
                : TermFactory.AddBounds(values, others, -1);
            if (scaled == ValueSet.All || factor == long.MinValue)
            {
                continue;
            }

            scaled = factor < 0 ? scaled.Negate() : scaled;
            long magnitude = Math.Abs(factor);
            if (magnitude != 1 && TermFactory.AddBounds(ValueSet.Of(0), ValuesOf(_current, atom), magnitude) == ValueSet.All)
            {
                // The product can wrap, so all that follows is that a non-zero product has a non-zero factor.
                scaled = scaled.Contains(0) ? ValueSet.All : ValueSet.NonZero;
                magnitude = 1;
            }

            if (!Narrow(atom, magnitude == 1 ? scaled : scaled.DivideBy(magnitude), stated: false))
            {
                return false;
            }
        }

        return true;
    }

    // A true disjunction or a false conjunction: once one side is settled, the clause is replaced by what remains.
    private bool NarrowClause(Operation clause, Fact fact)
    {
        ValueSet left = ValuesOf(_current, clause.Left);
        ValueSet right = ValuesOf(_current, clause.Right);
        if (!left.IsSingle && !right.IsSingle)
        {
            return true;
        }

        _current = _current.Without(clause);
        return left == fact.Values || right == fact.Values
            || Narrow(left.IsSingle ? clause.Right : clause.Left, fact.Values, fact.IsStated);
    }

    private bool NarrowBits(Term term, long mask, ValueSet masked)
    {
        if (term.Kind is TermKind.Shifted or TermKind.Member)
        {
            return true;
        }

        if (!masked.IsSingle && !(BitOperations.IsPow2(mask) && !masked.Contains(0)))
        {
            return masked.Contains(0) || Narrow(term, ValueSet.NonZero, stated: false);
        }

        long ones = masked.IsSingle ? masked.Min : mask;
        long zeros = mask & ~ones;
        Fact fact = _current.About(term) ?? new Fact(term, term.Range);
        if ((ones & ~mask) != 0 || (ones & fact.ZeroBits) != 0 || (zeros & fact.OneBits) != 0)
        {
            return false;
        }

        if ((ones & ~fact.OneBits) == 0 && (zeros & ~fact.ZeroBits) == 0)
        {
            return true;
        }

        _current = _current.With(fact with { OneBits = fact.OneBits | ones, ZeroBits = fact.ZeroBits | zeros });
        return (ones == 0 || Narrow(term, ValueSet.NonZero, stated: false)) && Recheck(term);
    }

    private bool NarrowOrder(Operation less, bool holds)
    {
        // Unsigned order is signed order after flipping the top bit.
        long bias = less.Operator == Operator.UnsignedLess ? long.MinValue : 0;
        (Term low, Term high) = holds ? (less.Left, less.Right) : (less.Right, less.Left);
        long least = ValuesOf(_current, low).Shift(bias).Min;
        long greatest = ValuesOf(_current, high).Shift(bias).Max;
        long gap = holds ? 1 : 0;
        if (least > greatest || (holds && least == greatest))
        {
            return false;
        }

        Term equal = Terms.Equal(low, high);
        bool bothWays = !holds && _current.About(Terms.Apply(less.Operator, less.Right, less.Left)) is { Values.Max: 0 };
        return Narrow(low, ValueSet.Between(long.MinValue, greatest - gap).Shift(bias), stated: false)
            && Narrow(high, ValueSet.Between(least + gap, long.MaxValue).Shift(bias), stated: false)
            && (!(holds || bothWays) || Narrow(equal, ValueSet.Of(holds ? 0 : 1), stated: false));
    }
}
