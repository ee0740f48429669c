using System.Numerics;
using System.Runtime.InteropServices;

namespace Triab.Fuzz;

/// <summary>The counters that SharpFuzz's instrumentation raises, one for each edge between blocks.</summary>
internal sealed unsafe class Coverage
{
    public const string Reading = "read";

    private const int Counters = 1 << 16;

    // A bit for each power of two that an edge's count has reached. All of Triab has more edges than there are counters,
    // so the reader and each command keep their own.
    private readonly Dictionary<string, byte[]> _seen = [];

    public Coverage() => SharpFuzz.Common.Trace.SharedMem = (byte*)NativeMemory.AllocZeroed(Counters);

    /// <summary>The edges that the reader has taken.</summary>
    public int Edges { get; private set; }

    /// <summary>Whether a step did anything new since the last call.</summary>
    public bool HasGrown(string step)
    {
        byte[] known = _seen.GetValueOrDefault(step) ?? (_seen[step] = new byte[Counters]);
        var counts = new Span<byte>(SharpFuzz.Common.Trace.SharedMem, Counters);
        bool hasGrown = false;
        for (int edge = 0; counts[edge..].IndexOfAnyExcept((byte)0) is >= 0 and int gap; edge += gap + 1)
        {
            ref byte seen = ref known[edge + gap];
            int magnitude = 1 << BitOperations.Log2(counts[edge + gap]);
            Edges += seen == 0 && step == Reading ? 1 : 0;
            hasGrown |= (seen & magnitude) == 0;
            seen |= (byte)magnitude;
        }

        counts.Clear();
        return hasGrown;
    }
}
