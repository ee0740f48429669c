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
    private readonly Loop[] _innermost;

    /// <summary>By the position of a loop's header.</summary>
    private readonly Loop?[] _parents;

    public BlockOrder(Function function, int deepestLoop = DeepestLoop)
    {
        var graph = new ControlFlowGraph(function);
        int[] order = graph.ReversePostorder();
        _positions = new int[function.Blocks.Count];
        _loops = new Loop?[order.Length];
        _innermost = new Loop[order.Length];
        _parents = new Loop?[order.Length];
        Place(order, 0, order.Length);
        var regions = new Stack<Loop>([new Loop(0, order.Length, 0)]);
        while (regions.TryPop(out Loop? region))
        {
            _innermost.AsSpan(region.Start..region.End).Fill(region);
            if (region.Depth < deepestLoop)
            {
                Arrange(graph, order, region, regions);
            }
        }

        Blocks = [.. order.Select(index => function.Blocks[index])];
    }

    public Block[] Blocks { get; }

    public int PositionOf(Block block) => _positions[block.Index];

    public Loop? LoopAt(int position) => _loops[position];

    /// <summary>Outer loops come before those that they hold.</summary>
    public IEnumerable<Loop> Loops => _loops.OfType<Loop>();

    /// <summary>The innermost loop that holds the block. Outside all loops that is the whole function, at depth 0.</summary>
    public Loop LoopOf(Block block) => _innermost[PositionOf(block)];

    public Loop ParentOf(Loop loop) => _parents[loop.Start] ?? throw new ArgumentException("The whole function has none.", nameof(loop));

    /// <summary>The innermost loop that holds both.</summary>
    public Loop Around(Loop first, Loop second)
    {
        while (first.Depth > second.Depth || !first.Holds(second.Start))
        {
            first = ParentOf(first);
        }

        return first;
    }

    /// <summary>With those of inner loops, and the header first.</summary>
    public ArraySegment<Block> BlocksOf(Loop loop) => new(Blocks, loop.Start, loop.End - loop.Start);

    public bool IsHeader(Block block) => LoopAt(PositionOf(block)) is not null;

    public bool IsBackEdge(Block source, Block target) => PositionOf(target) <= PositionOf(source);

    /// <summary>Whether every loop is entered at its header alone, and none is too deep to be laid out as one.</summary>
    public bool IsReducible() => Blocks.All(block => block.Predecessors.TrueForAll(source =>
        (IsHeader(block) || !IsBackEdge(source, block)) && LoopBefore(block).Holds(PositionOf(source))));

    /// <summary>The loop in which control stands just before it reaches the block from above.</summary>
    public Loop LoopBefore(Block block) => IsHeader(block) ? ParentOf(LoopOf(block)) : LoopOf(block);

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
                _parents[start] = region;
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
