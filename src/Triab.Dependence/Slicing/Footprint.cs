namespace Triab.Dependence.Slicing;

/// <summary>The regions that an instruction or a function may read and write.</summary>
internal sealed class Footprint
{
    public HashSet<object> Reads { get; } = [];

    public HashSet<object> Writes { get; } = [];

    /// <summary>The reads that feed only the writes, as a stream's position does in <c>puts</c>.</summary>
    public HashSet<object> Continued { get; } = [];

    /// <summary>Tells whether anything was new.</summary>
    public bool Add(IEnumerable<object?> reads, IEnumerable<object?> writes)
    {
        int before = Reads.Count + Writes.Count;
        Reads.UnionWith(reads.OfType<object>());
        Writes.UnionWith(writes.OfType<object>());
        return Reads.Count + Writes.Count > before;
    }
}
