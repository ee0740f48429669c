using Triab.Logic.Pure;

namespace Triab.Logic.Linear;

/// <summary>A sum of multiples of terms' values, ordered by their ids. Unlike a <see cref="Sum"/>, it never wraps.</summary>
public sealed class LinearForm : IEquatable<LinearForm>
{
    public const long LargestFactor = 1L << 40;

    private readonly Addend[] _addends;
    private readonly int _hash;

    private LinearForm(Addend[] addends)
    {
        _addends = addends;
        foreach ((Term atom, long factor) in addends)
        {
            _hash = (_hash * 486187739) + (atom.Id * 31) + (int)factor;
        }
    }

    public static LinearForm Zero { get; } = new([]);

    public IReadOnlyList<Addend> Addends => _addends;

    public int Count => _addends.Length;

    /// <summary>The greatest common divisor of the factors, with the sign of the first.</summary>
    public long Divisor
    {
        get
        {
            long divisor = 0;
            foreach (Addend addend in _addends)
            {
                divisor = Gcd(divisor, addend.Factor);
            }

            return Count > 0 && _addends[0].Factor < 0 ? -divisor : divisor;
        }
    }

    internal ReadOnlySpan<Addend> Span => _addends;

    public static LinearForm Of(Term atom) => new([new Addend(atom, 1)]);

    public static long Gcd(long first, long second)
    {
        while (second != 0)
        {
            (first, second) = (second, first % second);
        }

        return first == long.MinValue ? 1 : Math.Abs(first);
    }

    /// <summary><c>left * leftFactor + right * rightFactor</c>, or null if a factor would be too large.</summary>
    public static LinearForm? Combine(LinearForm left, long leftFactor, LinearForm right, long rightFactor)
    {
        ReadOnlySpan<Addend> first = left._addends;
        ReadOnlySpan<Addend> second = right._addends;
        var merged = new Addend[first.Length + second.Length];
        int count = 0;
        while (!first.IsEmpty || !second.IsEmpty)
        {
            Term atom = second.IsEmpty || (!first.IsEmpty && first[0].Atom.Id <= second[0].Atom.Id) ? first[0].Atom : second[0].Atom;
            Int128 total = 0;
            if (!first.IsEmpty && first[0].Atom == atom)
            {
                total += Math.BigMul(first[0].Factor, leftFactor);
                first = first[1..];
            }

            if (!second.IsEmpty && second[0].Atom == atom)
            {
                total += Math.BigMul(second[0].Factor, rightFactor);
                second = second[1..];
            }

            if (Int128.Abs(total) > LargestFactor)
            {
                return null;
            }

            if (total != 0)
            {
                merged[count++] = new Addend(atom, (long)total);
            }
        }

        return new LinearForm(count == merged.Length ? merged : merged[..count]);
    }

    public long FactorOf(Term atom)
    {
        foreach (Addend addend in _addends)
        {
            if (addend.Atom == atom)
            {
                return addend.Factor;
            }
        }

        return 0;
    }

    public LinearForm DivideBy(long divisor) =>
        divisor == 1 ? this : new(Array.ConvertAll(_addends, addend => addend with { Factor = addend.Factor / divisor }));

    public bool Equals(LinearForm? other) => other is not null && _hash == other._hash && Span.SequenceEqual(other.Span);

    public override bool Equals(object? obj) => Equals(obj as LinearForm);

    public override int GetHashCode() => _hash;

    public override string ToString() => string.Join(" + ", _addends.Select(addend => $"{addend.Factor}*{addend.Atom}"));
}

/// <summary>A linear form plus a constant.</summary>
public sealed record Affine(LinearForm Form, Int128 Constant)
{
    public static Affine Of(Int128 constant) => new(LinearForm.Zero, constant);

    public static Affine Of(Term term) => term is Number ? Of(term.Constant) : new(LinearForm.Of(term), 0);

    /// <summary>Null if a number would be too large.</summary>
    public Affine? Plus(Affine other, long factor = 1) => Combine(1, other, factor);

    /// <inheritdoc cref="Plus"/>
    public Affine? Combine(long ownFactor, Affine other, long factor)
    {
        if (LinearForm.Combine(Form, ownFactor, other.Form, factor) is not LinearForm form
            || Int128.Max(Int128.Abs(ownFactor), Int128.Abs(factor)) > LinearForm.LargestFactor)
        {
            return null;
        }

        Int128 constant = (Constant * ownFactor) + (other.Constant * factor);
        return Int128.Abs(constant) < Interval.Infinity ? new Affine(form, constant) : null;
    }

    public Relation In(Interval range) => new(Form, range.Shift(-Constant));
}

/// <summary>The fact that a form lies between two bounds.</summary>
public readonly record struct Relation(LinearForm Form, Interval Range)
{
    public static Relation True => new(LinearForm.Zero, Interval.All);

    /// <summary>The same fact over the integers, with coprime factors of which the first is positive.</summary>
    public Relation Normal => Form.Divisor is not (0 or 1) and long divisor ? new(Form.DivideBy(divisor), Range.DivideBy(divisor)) : this;

    /// <summary>That <c>left - right * factor</c> is in a range. Where a number is too large, this says nothing.</summary>
    public static Relation Difference(Affine left, Affine right, Interval range, long factor = 1) =>
        left.Plus(right, -factor)?.In(range) ?? True;

    public static Relation AtMost(Term left, Term right) => Difference(Affine.Of(left), Affine.Of(right), Interval.AtMost(0));

    public override string ToString() => $"{Form} in {Range}";

    /// <summary>The fact with each atom replaced.</summary>
    public Relation Map(Func<Term, Affine> map)
    {
        Affine? total = Affine.Of(0);
        foreach ((Term atom, long factor) in Form.Span)
        {
            total = total?.Plus(map(atom), factor);
        }

        return total?.In(Range) ?? True;
    }
}
