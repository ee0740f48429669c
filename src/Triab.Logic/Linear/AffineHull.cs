using Triab.Logic.Pure;

namespace Triab.Logic.Linear;

/// <summary>Karr's join: the equations that two systems both imply.</summary>
public static class AffineHull
{
    /// <summary>Intersects the spaces that the two sets of equations span, by Zassenhaus's method.</summary>
    public static List<Relation> Of(LinearSystem first, LinearSystem second)
    {
        // The second half of a row is the part of it that came from the first system.
        List<(Affine Row, Affine Share)> rows =
            [.. EquationsOf(first).Select(row => (row, row)), .. EquationsOf(second).Select(row => (row, Affine.Of(0)))];
        List<(Affine Row, Affine Share)> pivots = [];
        List<Relation> common = [];
        foreach ((Affine Row, Affine Share) start in rows)
        {
            (Affine Row, Affine Share)? current = start;
            foreach ((Affine Row, Affine Share) pivot in pivots)
            {
                current = current is { } row ? Reduce(row, pivot) : null;
            }

            if (current is not (Affine rest, Affine share))
            {
                continue;
            }

            if (rest != Affine.Of(0))
            {
                pivots.Add((rest, share));
            }
            else if (share.Form.Count > 1)
            {
                common.Add(share.In(Interval.Exactly(0)).Normal);
            }
        }

        return common;
    }

    private static IEnumerable<Affine> EquationsOf(LinearSystem system) =>
        system.Atoms.Select(atom => new Relation(LinearForm.Of(atom), system.RangeOf(atom))).Concat(system.Relations)
            .Where(relation => relation.Range.IsSingle).Select(relation => new Affine(relation.Form, -relation.Range.Min));

    /// <summary>Cancels the pivot's first atom, or its constant if it has none. Null if the numbers grow too large.</summary>
    private static (Affine Row, Affine Share)? Reduce((Affine Row, Affine Share) current, (Affine Row, Affine Share) pivot)
    {
        (Int128 own, Int128 other) = pivot.Row.Form.Addends is [Addend lead, ..]
            ? (current.Row.Form.FactorOf(lead.Atom), lead.Factor)
            : (current.Row.Constant, pivot.Row.Constant);
        if (own == 0)
        {
            return current;
        }

        if (Int128.Max(Int128.Abs(own), Int128.Abs(other)) > LinearForm.LargestFactor)
        {
            return null;
        }

        long divisor = LinearForm.Gcd((long)own, (long)other);
        (long times, long pivotTimes) = ((long)other / divisor, -(long)own / divisor);
        return current.Row.Combine(times, pivot.Row, pivotTimes) is Affine row
            && current.Share.Combine(times, pivot.Share, pivotTimes) is Affine share ? (row, share) : null;
    }
}
