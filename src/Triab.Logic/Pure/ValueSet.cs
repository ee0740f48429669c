using System.Text;

namespace Triab.Logic.Pure;

/// <summary>A set of signed 64-bit values: an interval with gaps. It holds bounds, disequalities and their unions exactly.</summary>
public readonly struct ValueSet : IEquatable<ValueSet>
{
    private const int StackBounds = 64;

    // For each gap, the last member before it and the first member after it.
    private readonly long[]? _gaps;

    private ValueSet(long min, long max, long[]? gaps)
    {
        Min = min;
        Max = max;
        _gaps = gaps;
    }

    public static ValueSet All => new(long.MinValue, long.MaxValue, null);

    public static ValueSet Empty => new(1, 0, null);

    public static ValueSet Boolean => new(0, 1, null);

    public static ValueSet NonNegative => new(0, long.MaxValue, null);

    public static ValueSet NonZero { get; } = new(long.MinValue, long.MaxValue, [-1, 1]);

    public long Min { get; }

    public long Max { get; }

    public bool IsEmpty => Min > Max;

    public bool IsSingle => Min == Max;

    public int IntervalCount => IsEmpty ? 0 : 1 + ((_gaps?.Length ?? 0) / 2);

    public static ValueSet Of(long value) => new(value, value, null);

    public static ValueSet Of(IEnumerable<long> values)
    {
        long[] sorted = [.. values.Order()];
        long[] bounds = new long[2 * sorted.Length];
        int count = 0;
        foreach (long value in sorted)
        {
            Append(bounds, ref count, value, value);
        }

        return From(bounds.AsSpan(0, count));
    }

    public static ValueSet Between(long min, long max) => min > max ? Empty : new(min, max, null);

    /// <summary>The values of a signed integer of this width; one bit holds 0 or 1.</summary>
    public static ValueSet OfWidth(int bits) => bits switch
    {
        1 => Boolean,
        >= 64 or <= 0 => All,
        _ => new(-1L << (bits - 1), ~(-1L << (bits - 1)), null),
    };

    /// <summary>The values from <paramref name="first"/> upwards to <paramref name="last"/>, wrapping round if need be.</summary>
    public static ValueSet Arc(long first, long last) =>
        first <= last ? new(first, last, null) : Between(long.MinValue, last).Union(Between(first, long.MaxValue));

    public static bool operator ==(ValueSet left, ValueSet right) => left.Equals(right);

    public static bool operator !=(ValueSet left, ValueSet right) => !left.Equals(right);

    public long Low(int interval) => interval == 0 ? Min : _gaps![(2 * interval) - 1];

    public long High(int interval) => _gaps is null || 2 * interval == _gaps.Length ? Max : _gaps[2 * interval];

    public bool Contains(long value) => Covers(value, value);

    public bool IsSubsetOf(ValueSet other)
    {
        for (int index = 0; index < IntervalCount; index++)
        {
            if (!other.Covers(Low(index), High(index)))
            {
                return false;
            }
        }

        return true;
    }

    public bool Overlaps(ValueSet other)
    {
        int mine = 0;
        int theirs = 0;
        while (mine < IntervalCount && theirs < other.IntervalCount)
        {
            if (High(mine) < other.Low(theirs))
            {
                mine++;
            }
            else if (other.High(theirs) < Low(mine))
            {
                theirs++;
            }
            else
            {
                return true;
            }
        }

        return false;
    }

    public ValueSet Intersect(ValueSet other)
    {
        if (_gaps is null && other._gaps is null)
        {
            return Between(Math.Max(Min, other.Min), Math.Min(Max, other.Max));
        }

        if (IsSubsetOf(other))
        {
            return this;
        }

        if (other.IsSubsetOf(this))
        {
            return other;
        }

        int capacity = 2 * (IntervalCount + other.IntervalCount);
        Span<long> bounds = capacity <= StackBounds ? stackalloc long[capacity] : new long[capacity];
        int count = 0;
        int mine = 0;
        int theirs = 0;
        while (mine < IntervalCount && theirs < other.IntervalCount)
        {
            Append(bounds, ref count, Math.Max(Low(mine), other.Low(theirs)), Math.Min(High(mine), other.High(theirs)));
            if (High(mine) < other.High(theirs))
            {
                mine++;
            }
            else
            {
                theirs++;
            }
        }

        return From(bounds[..count]);
    }

    public ValueSet Union(ValueSet other)
    {
        if (other.IsSubsetOf(this))
        {
            return this;
        }

        if (IsSubsetOf(other))
        {
            return other;
        }

        int capacity = 2 * (IntervalCount + other.IntervalCount);
        Span<long> bounds = capacity <= StackBounds ? stackalloc long[capacity] : new long[capacity];
        int count = 0;
        int mine = 0;
        int theirs = 0;
        while (mine < IntervalCount || theirs < other.IntervalCount)
        {
            if (theirs == other.IntervalCount || (mine < IntervalCount && Low(mine) <= other.Low(theirs)))
            {
                Append(bounds, ref count, Low(mine), High(mine));
                mine++;
            }
            else
            {
                Append(bounds, ref count, other.Low(theirs), other.High(theirs));
                theirs++;
            }
        }

        return From(bounds[..count]);
    }

    /// <summary>A superset with at most so many intervals: the last gaps are filled.</summary>
    public ValueSet Coarsened(int intervals) => IntervalCount <= intervals ? this : new(Min, Max, _gaps![..(2 * (intervals - 1))]);

    public ValueSet Complement()
    {
        if (IsEmpty)
        {
            return All;
        }

        if (Min == 0 && Max == 0)
        {
            return NonZero;
        }

        int capacity = 2 * (IntervalCount + 1);
        Span<long> bounds = capacity <= StackBounds ? stackalloc long[capacity] : new long[capacity];
        int count = 0;
        if (Min != long.MinValue)
        {
            Append(bounds, ref count, long.MinValue, Min - 1);
        }

        for (int index = 1; index < IntervalCount; index++)
        {
            Append(bounds, ref count, High(index - 1) + 1, Low(index) - 1);
        }

        if (Max != long.MaxValue)
        {
            Append(bounds, ref count, Max + 1, long.MaxValue);
        }

        return From(bounds[..count]);
    }

    public ValueSet Except(ValueSet other) => Overlaps(other) ? Intersect(other.Complement()) : this;

    /// <summary>Adds to every member, modulo 2^64.</summary>
    public ValueSet Shift(long amount)
    {
        if (amount == 0)
        {
            return this;
        }

        return _gaps is null && !IsEmpty ? Arc(Min + amount, Max + amount) : ShiftEach(amount);
    }

    /// <summary>Negates every member, modulo 2^64.</summary>
    public ValueSet Negate() => Map(static (low, high) => Arc(-high, -low));

    /// <summary>The integers whose product with a positive factor is a member, without wrapping.</summary>
    public ValueSet DivideBy(long factor)
    {
        ValueSet result = Empty;
        for (int index = 0; index < IntervalCount; index++)
        {
            (long low, long lowRest) = Math.DivRem(Low(index), factor);
            (long high, long highRest) = Math.DivRem(High(index), factor);
            result = result.Union(Between(lowRest > 0 ? low + 1 : low, highRest < 0 ? high - 1 : high));
        }

        return result;
    }

    /// <summary>The least member from <paramref name="value"/> up, or else the greatest.</summary>
    public long Nearest(long value)
    {
        for (int index = 0; index < IntervalCount; index++)
        {
            if (High(index) >= value)
            {
                return Math.Max(Low(index), value);
            }
        }

        return Max;
    }

    public bool Equals(ValueSet other) => Min == other.Min && Max == other.Max && _gaps.AsSpan().SequenceEqual(other._gaps);

    public override bool Equals(object? obj) => obj is ValueSet other && Equals(other);

    public override int GetHashCode() => (Min.GetHashCode() * 31) + (Max.GetHashCode() * 8191) + (_gaps is null ? 0 : (int)_gaps[0] + 7);

    public override string ToString()
    {
        var text = new StringBuilder("{");
        for (int index = 0; index < IntervalCount; index++)
        {
            text.Append(index == 0 ? "" : ", ").Append(Low(index) == long.MinValue ? "min" : Low(index));
            if (Low(index) != High(index))
            {
                text.Append("..").Append(High(index) == long.MaxValue ? "max" : High(index));
            }
        }

        return text.Append('}').ToString();
    }

    private ValueSet ShiftEach(long amount) => Map((low, high) => Arc(low + amount, high + amount));

    private ValueSet Map(Func<long, long, ValueSet> image) => IsEmpty ? Empty : Map(image, 0, IntervalCount);

    // Uniting halves keeps a set of many intervals from costing the square of their number.
    private ValueSet Map(Func<long, long, ValueSet> image, int first, int count) => count == 1
        ? image(Low(first), High(first))
        : Map(image, first, count / 2).Union(Map(image, first + (count / 2), count - (count / 2)));

    private bool Covers(long low, long high)
    {
        if (low < Min || high > Max)
        {
            return false;
        }

        // Finds the first interval that does not end before the low bound.
        (int first, int last) = (0, IntervalCount - 1);
        while (first < last)
        {
            int middle = (first + last) / 2;
            (first, last) = High(middle) < low ? (middle + 1, last) : (first, middle);
        }

        return Low(first) <= low && high <= High(first);
    }

    // Intervals arrive ordered by their low ends.
    private static void Append(Span<long> bounds, ref int count, long low, long high)
    {
        if (low > high)
        {
            return;
        }

        if (count > 0 && (low <= bounds[count - 1] || low - 1 == bounds[count - 1]))
        {
            bounds[count - 1] = Math.Max(bounds[count - 1], high);
            return;
        }

        bounds[count++] = low;
        bounds[count++] = high;
    }

    private static ValueSet From(ReadOnlySpan<long> bounds) =>
        bounds.IsEmpty ? Empty : new(bounds[0], bounds[^1], bounds.Length == 2 ? null : bounds[1..^1].ToArray());
}
