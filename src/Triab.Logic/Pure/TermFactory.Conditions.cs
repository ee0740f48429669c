using System.Runtime.InteropServices;

namespace Triab.Logic.Pure;

// Conditions: terms whose value is 0 or 1. Comparisons become set membership wherever that is exact.
public sealed partial class TermFactory
{
    private readonly Dictionary<(int Subject, ValueSet Values), Member> _members = [];

    public Term Equal(Term left, Term right)
    {
        if (right.Symbolic is null || left.Symbolic is null)
        {
            return right.Symbolic is null ? In(left, ValueSet.Of(right.Constant)) : In(right, ValueSet.Of(left.Constant));
        }

        return In(Subtract(left, right), ValueSet.Of(0));
    }

    public Term IsZero(Term term) => In(term, ValueSet.Of(0));

    public Term IsNonZero(Term term) => In(term, ValueSet.NonZero);

    public Term Not(Term condition) => IsZero(condition);

    public Term And(Term left, Term right) => Apply(Operator.And, left, right);

    public Term Or(Term left, Term right) => Apply(Operator.Or, left, right);

    public Term Less(Term left, Term right, bool signed)
    {
        long least = signed ? long.MinValue : 0;
        long greatest = least - 1;
        if (right.Symbolic is null)
        {
            return right.Constant == least ? Zero : In(left, ValueSet.Arc(least, right.Constant - 1));
        }

        if (left.Symbolic is null)
        {
            return left.Constant == greatest ? Zero : In(right, ValueSet.Arc(left.Constant + 1, greatest));
        }

        if (left.Symbolic == right.Symbolic)
        {
            // x < x + d exactly when adding d does not pass the greatest value.
            long distance = right.Constant - left.Constant;
            return distance == 0 ? Zero : In(left, ValueSet.Arc(least, greatest - distance));
        }

        bool ordersAsSigned = signed || (left.Min >= 0 && right.Min >= 0);
        if (ordersAsSigned && AddBounds(left.Range, right.Range, -1) != ValueSet.All)
        {
            return In(Subtract(left, right), ValueSet.Between(long.MinValue, -1));
        }

        return Intern(ordersAsSigned ? Operator.SignedLess : Operator.UnsignedLess, left, right);
    }

    /// <summary>The condition that a term's value is in a set.</summary>
    public Term In(Term term, ValueSet values)
    {
        if (term.Range.IsSubsetOf(values))
        {
            return One;
        }

        if (!values.Overlaps(term.Range))
        {
            return Zero;
        }

        if (term.IsBoolean && term.Kind is not (TermKind.Shifted or TermKind.Sum or TermKind.Member) && values.Contains(1))
        {
            return term;
        }

        return Reduce(term, values) ?? InternMember(term, values.Intersect(term.Range));
    }

    /// <summary>The same condition on a simpler subject, if there is one.</summary>
    private Term? Reduce(Term term, ValueSet values)
    {
        switch (term)
        {
            case Shifted:
                return In(term.Symbolic!, values.Shift(-term.Constant));
            case Member member:
                return values.Contains(1) ? member : In(member.Subject, member.Values.Complement());
            case Sum sum when sum.Addends[0].Factor is < 0 and not long.MinValue:
                return In(Scale(sum, -1), values.Negate());
            case Sum { Addends: [{ Factor: > 0 } only] } when term.Min != long.MinValue:
                return In(only.Atom, values.DivideBy(only.Factor));
            case Sum { Addends: [{ Factor: 1 } first, { Factor: -1 } second] } when AreApart(first.Atom, second.Atom):
                return DecideDistance(values, term.Range);
            case Operation { Operator: Operator.And, Right: Number { Constant: > 1 } mask } both when ExtendsZero(both.Left, mask.Constant):
                ValueSet unsigned = values.Intersect(ValueSet.Between(0, mask.Constant));
                return In(both.Left, unsigned.Union(unsigned.Shift(-mask.Constant - 1)));
            case Operation { Operator: Operator.Wrap, Left.Symbolic: Term symbolic } wrap when Fits(symbolic, (int)wrap.Right.Constant):
                return InWrapped(wrap, symbolic, values);
            default:
                return null;
        }
    }

    private static bool ExtendsZero(Term term, long mask) =>
        (mask & (mask + 1)) == 0 && mask != long.MaxValue && term.Min >= -mask - 1 && term.Max <= mask;

    private Term? InWrapped(Operation wrap, Term symbolic, ValueSet values)
    {
        int bits = (int)wrap.Right.Constant;
        if (bits > 32)
        {
            return null;
        }

        ValueSet unwrapped = values.Intersect(wrap.Range).Shift(-Operators.Apply(Operator.Wrap, wrap.Left.Constant, bits));
        return In(symbolic, unwrapped.Union(unwrapped.Shift(1L << bits)).Union(unwrapped.Shift(-1L << bits)));
    }

    /// <summary>Two blocks are apart, and a new block is apart from whatever an input points at.</summary>
    private static bool AreApart(Term first, Term second) =>
        (first is Variable { IsAddress: true } && second is Variable { IsAddress: true })
        || (first is Variable { Sources: Sources.FreshAddress } && second is { IsLeaf: true, IsPointer: true, Sources: Sources.Input })
        || (second is Variable { Sources: Sources.FreshAddress } && first is { IsLeaf: true, IsPointer: true, Sources: Sources.Input });

    // Pointers into blocks that are apart are unequal. Their order stays open.
    private Number? DecideDistance(ValueSet values, ValueSet range)
    {
        if (values.Intersect(range).IsSingle)
        {
            return Zero;
        }

        return range.Except(values).IsSingle ? One : null;
    }

    private Member InternMember(Term subject, ValueSet values)
    {
        ref Member? member = ref CollectionsMarshal.GetValueRefOrAddDefault(_members, (subject.Id, values), out _);
        if (member is null)
        {
            member = Register(new Member(subject, values));
            Inherit(member, subject);
            member.UndefinedBits = subject.UndefinedBits == 0 ? 0 : 1;
            SetRange(member, ValueSet.Boolean);
        }

        return member;
    }
}
