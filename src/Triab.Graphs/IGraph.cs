namespace Triab.Graphs;

/// <summary>A directed graph whose nodes are the integers from 0 up to <see cref="NodeCount"/>.</summary>
public interface IGraph
{
    /// <summary>The number of nodes.</summary>
    int NodeCount { get; }

    /// <summary>The targets of a node's edges, in a fixed order. Parallel edges and loops are allowed.</summary>
    /// <remarks>The algorithms call this again each time they come back to a node, so it should take constant time.</remarks>
    ReadOnlySpan<int> Successors(int node);
}
