using System.IO.Hashing;
using System.Runtime.InteropServices;
using Triab.Graphs;

namespace Triab.Analysis.Caching;

/// <summary>Hashes values, alike in every process.</summary>
public static class Digest
{
    public static long Of(string? text) => text is null ? 0 : Of(MemoryMarshal.AsBytes(text.AsSpan()));

    public static long Of(ReadOnlySpan<byte> bytes) => (long)XxHash3.HashToUInt64(bytes);

    public static long Of(bool flag) => flag ? 1 : 0;

    public static long Mix(params ReadOnlySpan<long> words) => Of(MemoryMarshal.AsBytes(words));

    /// <summary>For each node, a hash of its own and of all that it reaches. It does not depend on how the nodes are numbered.</summary>
    internal static long[] OfReach(Digraph graph, long[] own)
    {
        var components = new StrongComponents(graph);
        long[] reach = new long[own.Length];
        for (int component = 0; component < components.Count; component++)
        {
            long shared = 0;
            foreach (int node in components.Members(component))
            {
                shared += own[node];
                foreach (int next in graph.Successors(node))
                {
                    shared += Mix(own[node], components.ComponentOf(next) == component ? own[next] : reach[next]);
                }
            }

            foreach (int node in components.Members(component))
            {
                reach[node] = Mix(own[node], shared);
            }
        }

        return reach;
    }
}

/// <summary>Tells apart things that look alike by their order, so that adding an unlike one renames none.</summary>
internal sealed class UniqueNames
{
    private readonly Dictionary<long, int> _counts = [];

    public long Next(long look) => Digest.Mix(look, CollectionsMarshal.GetValueRefOrAddDefault(_counts, look, out _)++);
}
