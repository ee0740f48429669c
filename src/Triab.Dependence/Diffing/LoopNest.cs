using Triab.Graphs;
using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <summary>A natural loop, or at depth 0 the whole function.</summary>
internal sealed class Loop(Block header)
{
    public Block Header => header;

    public Loop? Parent { get; set; }

    public int Depth { get; set; }

    /// <summary>With those of inner loops. Empty at depth 0.</summary>
    public List<Block> Blocks { get; } = [];

    public bool Contains(Loop inner) => Around(inner) == this;

    /// <summary>The innermost loop that holds both.</summary>
    public Loop Around(Loop other)
    {
        Loop own = this;
        while (own != other)
        {
            (own, other) = own.Depth >= other.Depth ? (own.Parent!, other) : (own, other.Parent!);
        }

        return own;
    }
}

/// <summary>The loops of a function in which every loop has one entry.</summary>
internal sealed class LoopNest
{
    private readonly Function _function;
    private readonly DominatorTree _dominators;
    private readonly int[] _position;
    private readonly Loop[] _loopOf;

    private LoopNest(Function function)
    {
        var graph = new ControlFlowGraph(function);
        _function = function;
        _dominators = graph.Dominators();
        _position = new int[graph.NodeCount];
        _loopOf = new Loop[graph.NodeCount];
        Order = [.. graph.ReversePostorder().Select(index => function.Blocks[index])];
        foreach ((int position, Block block) in Order.Index())
        {
            _position[block.Index] = position;
        }
    }

    /// <summary>Reverse postorder.</summary>
    public Block[] Order { get; }

    /// <summary>Outer loops come before those that they hold.</summary>
    public List<Loop> Loops { get; } = [];

    /// <summary>Null if a loop can be entered in its middle.</summary>
    public static LoopNest? Of(Function function)
    {
        var nest = new LoopNest(function);
        return nest.FindLoops() ? nest : null;
    }

    public Loop LoopOf(Block block) => _loopOf[block.Index];

    public int PositionOf(Block block) => _position[block.Index];

    public bool IsBackEdge(Block source, Block target) => _position[target.Index] <= _position[source.Index];

    public bool IsHeader(Block block) => LoopOf(block) is { Depth: > 0 } loop && loop.Header == block;

    /// <summary>The loop in which control stands just before it reaches the block from above.</summary>
    public Loop LoopBefore(Block block) => IsHeader(block) ? LoopOf(block).Parent! : LoopOf(block);

    public Block DominatorOf(Block block) => _function.Blocks[_dominators.ImmediateDominator(block.Index)];

    private bool FindLoops()
    {
        foreach (Block header in Enumerable.Reverse(Order))
        {
            List<Block> latches = header.Predecessors.FindAll(source => IsBackEdge(source, header));
            if (latches.Exists(latch => !_dominators.Dominates(header.Index, latch.Index)))
            {
                return false;
            }

            if (latches.Count > 0)
            {
                Loops.Add(Collect(header, new Stack<Block>(latches)));
            }
        }

        var whole = new Loop(Order[0]);
        Array.ForEach(Order, block => _loopOf[block.Index] ??= whole);
        Loops.Reverse();
        foreach (Loop loop in Loops)
        {
            loop.Parent ??= whole;
            loop.Depth = loop.Parent.Depth + 1;
        }

        foreach (Block block in Order)
        {
            for (Loop loop = LoopOf(block); loop != whole; loop = loop.Parent!)
            {
                loop.Blocks.Add(block);
            }
        }

        return true;
    }

    private Loop Collect(Block header, Stack<Block> work)
    {
        Loop loop = _loopOf[header.Index] = new Loop(header);
        while (work.TryPop(out Block? block))
        {
            Loop? inner = _loopOf[block.Index];
            while (inner?.Parent is not null)
            {
                inner = inner.Parent;
            }

            if (inner is null)
            {
                _loopOf[block.Index] = loop;
                block.Predecessors.ForEach(work.Push);
            }
            else if (inner != loop)
            {
                inner.Parent = loop;
                inner.Header.Predecessors.ForEach(work.Push);
            }
        }

        return loop;
    }
}
