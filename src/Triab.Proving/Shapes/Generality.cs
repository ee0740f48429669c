using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>The order on data, and upper bounds in it. Links are left to the shape, which is compared on its own.</summary>
/// <param name="thresholds">Sorted. A bound that grows jumps to the next of these, so that it settles. With none, bounds are exact.</param>
internal sealed class Generality(long[]? thresholds)
{
    private const int MostIntervals = 4;

    public static Generality Exact { get; } = new(thresholds: null);

    public static bool Covers(Datum general, Datum special) => (general, special) switch
    {
        (Link, Link) => true,
        (Owned owned, Owned other) => (owned.MayBeNull || !other.MayBeNull) && Covers(owned.Block.Body, other.Block.Body),
        (_, Link or Owned) => false,
        (Blank { IsUndefined: false }, _) => true,
        (Scalar scalar, Scalar other) => other.Values.IsSubsetOf(scalar.Values) && (scalar.Term is null || scalar.Term == other.Term),
        _ => general == special,
    };

    public static bool Covers(Body general, Body special) =>
        Covers(general.Size, special.Size)
        && general.Fields.All(field => field.Datum is not Scalar || Covers(field.Datum, special.At(field.Offset, field.Bytes)))
        && general.Align(special).All(pair => Covers(pair.Mine.Datum, pair.Theirs));

    /// <summary>Covers both, and has the links of <paramref name="next"/>.</summary>
    public Datum Join(Datum earlier, Datum next) => (earlier, next) switch
    {
        (Link, Link) => next,
        (Owned old, Owned owned) =>
            new Owned(owned.Block with { Body = Join(old.Block.Body, owned.Block.Body) }, old.MayBeNull || owned.MayBeNull),
        (Scalar old, Scalar scalar) =>
            new Scalar(Join(old.Values, scalar.Values, scalar.Bits), scalar.Bits, old.Term == scalar.Term ? scalar.Term : null),
        _ => earlier == next ? next : Blank.Anything,
    };

    public Body Join(Body earlier, Body next) => new(
        (Scalar)Join(earlier.Size, next.Size),
        Tidy(earlier.Align(next).Select(pair => pair.Mine with { Datum = Join(pair.Mine.Datum, pair.Theirs) })));

    /// <summary>Makes one field of neighbours that are blank or filled alike.</summary>
    public static Field[] Tidy(IEnumerable<Field> fields)
    {
        List<Field> tidy = [];
        foreach (Field field in fields)
        {
            if (field.Datum is Blank or Filled && tidy is [.., Field last] && last.Datum == field.Datum)
            {
                tidy[^1] = last with { Bytes = last.Bytes + field.Bytes };
            }
            else
            {
                tidy.Add(field);
            }
        }

        return [.. tidy];
    }

    private ValueSet Join(ValueSet earlier, ValueSet next, int bits)
    {
        ValueSet both = earlier.Union(next);
        if (both == earlier || (thresholds is null && both.IntervalCount <= MostIntervals))
        {
            return both;
        }

        ValueSet whole = ValueSet.OfWidth(bits).Union(both);
        long min = thresholds is null || both.Min == earlier.Min
            ? both.Min
            : thresholds.LastOrDefault(bound => bound <= both.Min, whole.Min);
        long max = thresholds is null || both.Max == earlier.Max
            ? both.Max
            : thresholds.FirstOrDefault(bound => bound >= both.Max, whole.Max);
        return ValueSet.Between(min, max).Intersect(whole).Intersect(both.Contains(0) ? ValueSet.All : ValueSet.NonZero);
    }
}
