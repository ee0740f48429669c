namespace Triab.Graphs;

/// <summary>An immutable graph in two arrays, for callers who have a list of edges.</summary>
public sealed class Digraph : IGraph
{
    private readonly int[] _starts;
    private readonly int[] _targets;

    /// <summary>Makes a graph in which each node's edges keep the order that they have in <paramref name="edges"/>.</summary>
    public Digraph(int nodeCount, IReadOnlyList<(int From, int To)> edges)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(nodeCount);
        ArgumentNullException.ThrowIfNull(edges);
        _starts = new int[nodeCount + 1];
        _targets = new int[edges.Count];
        for (int index = 0; index < edges.Count; index++)
        {
            (int from, int to) = edges[index];
            if ((uint)from >= nodeCount || (uint)to >= nodeCount)
            {
                throw new ArgumentException($"The edge {from} -> {to} leaves a graph of {nodeCount} nodes.", nameof(edges));
            }

            _starts[from]++;
        }

        for (int node = 1; node <= nodeCount; node++)
        {
            _starts[node] += _starts[node - 1];
        }

        for (int index = edges.Count - 1; index >= 0; index--)
        {
            (int from, int to) = edges[index];
            _targets[--_starts[from]] = to;
        }
    }

    /// <inheritdoc/>
    public int NodeCount => _starts.Length - 1;

    /// <summary>The graph with every edge turned round: a node's successors there are its predecessors here, in ascending order.</summary>
    public static Digraph Reverse(IGraph graph)
    {
        ArgumentNullException.ThrowIfNull(graph);
        var edges = new List<(int, int)>(graph.NodeCount);
        for (int node = 0; node < graph.NodeCount; node++)
        {
            foreach (int successor in graph.Successors(node))
            {
                edges.Add((successor, node));
            }
        }

        return new Digraph(graph.NodeCount, edges);
    }

    /// <inheritdoc/>
    public ReadOnlySpan<int> Successors(int node) => _targets.AsSpan(_starts[node], _starts[node + 1] - _starts[node]);
}
