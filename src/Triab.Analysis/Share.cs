namespace Triab.Analysis;

/// <summary>
/// What one of several processes analyses, for a later run to reuse. The order of functions is cut into waves of equal weight, and the
/// modules are dealt into parts. A process also analyses what its part needs and no earlier wave has saved. All count from zero.
/// </summary>
public sealed record Share(int Part, int Parts, int Wave, int Waves)
{
    public bool Holds(int module) => module % Parts == Part;

    /// <summary>The position at which its wave ends.</summary>
    internal int EndIn(List<long> weights)
    {
        long left = weights.Sum() * (Wave + 1) / Waves;
        return weights.TakeWhile(weight => (left -= weight) >= 0).Count();
    }
}
