using Triab.Graphs;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>The positions from <paramref name="Start"/>, its header, up to but not including <paramref name="End"/>.</summary>
public sealed record Loop(int Start, int End, int Depth)
{
    public bool Holds(int position) => position >= Start && position < End;
}

/// <summary>
/// A weak topological order: each loop is contiguous, and an edge goes backwards only to the header of a loop round it.
/// Irreducible loops need no special case, as they are simply entered in the middle.
/// </summary>
public sealed class BlockOrder
{
    /// <summary>Deeper loops are laid out as straight code, which bounds the executor's recursion.</summary>
    private const int DeepestLoop = 24;

    private readonly int[] _positions;
    private readonly Loop?[] _loops;

    public BlockOrder(Function function)
    {
        var graph = new ControlFlowGraph(function);
        int[] order = graph.ReversePostorder();
        _positions = new int[function.Blocks.Count];
        _loops = new Loop?[order.Length];
        Place(order, 0, order.Length);
        var regions = new Stack<Loop>([new Loop(0, order.Length, 0)]);
        while (regions.TryPop(out Loop? region))
        {
            if (region.Depth < DeepestLoop)
            {
                Arrange(graph, order, region, regions);
            }
        }

        Blocks = [.. order.Select(index => function.Blocks[index])];
    }

    public Block[] Blocks { get; }

    public int PositionOf(Block block) => _positions[block.Index];

    public Loop? LoopAt(int position) => _loops[position];

    /// <summary>Orders a region by its components, leaving out the edges to its first block.</summary>
    private void Arrange(ControlFlowGraph graph, int[] order, Loop region, Stack<Loop> regions)
    {
        int[] members = order[region.Start..region.End];
        List<(int From, int To)> edges = [];
        for (int from = 0; from < members.Length; from++)
        {
            foreach (int successor in graph.Successors(members[from]))
            {
                int to = _positions[successor] - region.Start;
                if (to > 0 && to < members.Length)
                {
                    edges.Add((from, to));
                }
            }
        }

        if (edges.TrueForAll(edge => edge.From < edge.To))
        {
            return;
        }

        var components = new StrongComponents(new Digraph(members.Length, edges));
        int next = region.Start;
        order[next++] = members[0];
        for (int component = components.Count - 1; component >= 0; component--)
        {
            int start = next;
            foreach (int member in components.Members(component))
            {
                if (member != 0)
                {
                    order[next++] = members[member];
                }
            }

            if (components.IsCyclic(component))
            {
                regions.Push(_loops[start] = new Loop(start, next, region.Depth + 1));
            }
        }

        Place(order, region.Start, region.End);
    }

    private void Place(int[] order, int start, int end)
    {
        for (int position = start; position < end; position++)
        {
            _positions[order[position]] = position;
        }
    }
}
