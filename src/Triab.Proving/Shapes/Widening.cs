using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Joins sets of values so that they settle: a bound that grows jumps to the next threshold.</summary>
/// <param name="Thresholds">Sorted. With none, bounds are exact.</param>
internal sealed record Widening(long[]? Thresholds)
{
    private const int MostIntervals = 4;
    private const int MostConstants = 12;

    public static Widening None { get; } = new(Thresholds: null);

    public static Widening Plain { get; } = new([-1, 0, 1, Chunk.LargestBlock]);

    /// <summary>A counter usually stops at, or next to, a number that the code compares with.</summary>
    public static Widening For(IEnumerable<Block> blocks)
    {
        IEnumerable<long> compared = blocks.SelectMany(block => block.Body).OfType<Compare>()
            .SelectMany(compare => compare.Operands).OfType<Constant>().Select(constant => constant.Value).Where(value => value != 0);
        return Plain.With(compared.Distinct().Take(MostConstants).SelectMany(value => new[] { value - 1, value, value + 1 }));
    }

    public Widening With(IEnumerable<long> more) => Thresholds is null ? this : new([.. Thresholds.Union(more).Order()]);

    /// <param name="whole">All that the type can hold.</param>
    public ValueSet Join(ValueSet earlier, ValueSet next, ValueSet whole)
    {
        ValueSet both = earlier.Union(next);
        if (both == earlier || (Thresholds is null && both.IntervalCount <= MostIntervals))
        {
            return both;
        }

        whole = whole.Union(both);
        long min = Thresholds is null || both.Min == earlier.Min
            ? both.Min
            : Thresholds.LastOrDefault(bound => bound <= both.Min, whole.Min);
        long max = Thresholds is null || both.Max == earlier.Max
            ? both.Max
            : Thresholds.FirstOrDefault(bound => bound >= both.Max, whole.Max);
        return ValueSet.Between(min, max).Intersect(whole).Intersect(both.Contains(0) ? ValueSet.All : ValueSet.NonZero);
    }
}
