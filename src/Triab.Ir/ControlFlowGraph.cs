using Triab.Graphs;

namespace Triab.Ir;

/// <summary>A snapshot of a function's edges, over <see cref="Block.Index"/>. The function must be numbered.</summary>
public sealed class ControlFlowGraph : IGraph
{
    public const int Entry = 0;

    private readonly Digraph _edges;

    public ControlFlowGraph(Function function)
    {
        var edges = new List<(int, int)>(function.Blocks.Count * 2);
        foreach (Block block in function.Blocks)
        {
            foreach (Block successor in block.Successors)
            {
                edges.Add((block.Index, successor.Index));
            }
        }

        _edges = new Digraph(function.Blocks.Count, edges);
    }

    public int NodeCount => _edges.NodeCount;

    public ReadOnlySpan<int> Successors(int node) => _edges.Successors(node);

    public int[] ReversePostorder() => Traversal.ReversePostorder(this, Entry);

    public DominatorTree Dominators() => new(this, Entry);
}
