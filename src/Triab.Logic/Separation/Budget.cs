namespace Triab.Logic.Separation;

/// <summary>Steps left to a search. A search that runs out gives the answer that claims nothing.</summary>
internal sealed class Budget(long steps)
{
    /// <summary>The searches recurse once per atom or so, and refuse larger heaps.</summary>
    public const int AtomLimit = 400;

    private long _left = steps;

    public bool IsSpent => _left < 0;

    public bool Spend(long cost = 1) => (_left -= cost) >= 0;
}
