using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;
using static Triab.Dependence.Diffing.ValueGraph;

namespace Triab.Dependence.Diffing;

/// <summary>
/// Turns control flow into vertices: which value reaches a join, whether a loop goes round again, and whether a block runs.
/// </summary>
/// <remarks>
/// A path that passes through an inner loop is followed through that loop's last round only. That round takes no back edge, so
/// every question is one about an acyclic graph, however the loop is left.
/// </remarks>
internal sealed class Gates
{
    private readonly ValueGraph _graph;
    private readonly BlockOrder _order;
    private readonly Function _function;
    private readonly DominatorTree _dominators;
    private readonly Dictionary<Loop, int> _repeats;

    /// <summary>By block: the test for each target but the one taken when all fail. At most one test holds.</summary>
    private readonly (int Target, int Test)[][] _tests;

    /// <summary>By block: the places in its tests of those that lead to each successor. Made for a switch when first needed.</summary>
    private readonly Dictionary<Block, ILookup<Block, int>> _testsByTarget = [];

    /// <summary>By block: the least loop depth that a path from it gets to, up to its first back edge.</summary>
    private readonly int[] _escape;
    private readonly int[] _controls;

    public Gates(ValueGraph graph, Function function, BlockOrder order)
    {
        (_graph, _function, _order, _dominators) = (graph, function, order, new ControlFlowGraph(function).Dominators());
        _repeats = order.Loops.ToDictionary(loop => loop, loop =>
            graph.Assumptions is null
                ? graph.Reserve("while", loop.Depth)
                : graph.Add($"loop {order.Loops.TakeWhile(each => each != loop).Count()}"));
        _tests = new (int, int)[order.Blocks.Length][];
        _escape = new int[order.Blocks.Length];
        _controls = new int[order.Blocks.Length];
        foreach (Block block in Enumerable.Reverse(order.Blocks))
        {
            _escape[block.Index] = block.Successors.Select(target => Escape(block, target)).DefaultIfEmpty(0).Min();
        }
    }

    public int Repeats(Loop loop) => _repeats[loop];

    public int ControlOf(Block block) => _controls[block.Index];

    public void SetTests(Block block, (int Target, int Test)[] tests) => _tests[block.Index] = tests;

    /// <summary>A value made in one loop, as code in another sees it.</summary>
    public int Lift(int value, Loop from, Loop to)
    {
        for (Loop around = _order.Around(from, to); from != around; from = _order.ParentOf(from))
        {
            value = _graph.Exit(_repeats[from], value);
        }

        return value;
    }

    /// <summary>Gives a function that merges what the block's predecessors supply: those on back edges, or all the others.</summary>
    public Func<Func<Block, int>, int> Merger(Block join, bool overBackEdges)
    {
        List<Block> sources = [.. join.Predecessors.Where(source => _order.IsBackEdge(source, join) == overBackEdges).Distinct()];
        Loop context = overBackEdges ? _order.LoopOf(join) : _order.LoopBefore(join);
        List<Block>? region = null;
        return supply =>
        {
            if (_graph.IsExhausted)
            {
                return _graph.False;
            }

            _graph.Spend(sources.Count);
            Dictionary<Block, int> supplied = sources.ToDictionary(source => source, supply);
            int first = supplied[sources[0]];
            if (supplied.Values.All(value => value == first))
            {
                return first;
            }

            region ??= Region(overBackEdges ? join : DominatorOf(join), sources);
            return Decide(region, context, (source, target) => target == join ? supplied.GetValueOrDefault(source, None) : None,
                (join, None));
        };
    }

    /// <summary>Needs the tests of all blocks before this one.</summary>
    public void FindControl(Block block)
    {
        if (block.Predecessors.Count == 0)
        {
            _controls[block.Index] = _graph.Start;
            return;
        }

        Loop context = _order.LoopBefore(block);
        Block top = DominatorOf(block);
        while (_order.LoopOf(top) != context)
        {
            top = DominatorOf(top);
        }

        List<Block> region = Region(top, block.Predecessors.FindAll(source => !_order.IsBackEdge(source, block)));
        int gate = Decide(region, context, (source, target) => target == block ? _graph.True : Elsewhere(source, target, context),
            (block, _graph.False));
        int control = When(gate == None ? _graph.False : gate, _controls[top.Index]);
        _controls[block.Index] = _order.IsHeader(block) ? _graph.AddControlled("rounds", _repeats[_order.LoopOf(block)], control) : control;
    }

    /// <summary>Whether the loop goes round again. Needs the tests of all its blocks.</summary>
    public int GoesRound(Loop loop)
    {
        // Inner loops belong to the region whole, since their later blocks may leave this loop.
        List<Block> region = [.. _order.BlocksOf(loop).Reverse()];
        return Decide(region, loop,
            (_, target) => target == region[^1] ? _graph.True : loop.Holds(_order.PositionOf(target)) ? None : _graph.False);
    }

    /// <summary>One control vertex per conjunct, so that nested tests and their conjunction agree.</summary>
    public int When(int gate, int control)
    {
        gate = _graph.Fold(gate, IrType.Bool);
        while (_graph.AsIf(gate) is var (test, whenTrue, whenFalse) && (whenTrue == _graph.False || whenFalse == _graph.False))
        {
            control = _graph.AddControlled(WhenLabel, whenFalse == _graph.False ? test : _graph.Not(test), control);
            gate = whenFalse == _graph.False ? whenTrue : whenFalse;
        }

        return gate == _graph.True ? control : _graph.AddControlled(WhenLabel, gate, control);
    }

    /// <summary>True for the control of what cannot run.</summary>
    public bool IsNever(int control)
    {
        while (control != None && !(_graph[control] is { Label: WhenLabel, Inputs: [int gate] } && gate == _graph.False))
        {
            _graph.Spend(1);
            control = _graph[control].Control;
        }

        return control != None;
    }

    private Block DominatorOf(Block block) => _function.Blocks[_dominators.ImmediateDominator(block.Index)];

    private int Escape(Block source, Block target)
    {
        int depth = _order.Around(_order.LoopOf(source), _order.LoopOf(target)).Depth;
        return _order.IsBackEdge(source, target) ? depth : Math.Min(depth, _escape[target.Index]);
    }

    /// <summary>An edge that leaves a region misses its goal, unless it leads only to another round of an inner loop.</summary>
    private int Elsewhere(Block source, Block target, Loop context)
    {
        Loop loop = _order.LoopOf(source);
        return loop != context && Escape(source, target) >= loop.Depth ? None : _graph.False;
    }

    /// <summary>The blocks on forward paths from a dominator to any of the ends, last first.</summary>
    private List<Block> Region(Block top, List<Block> ends)
    {
        HashSet<Block> blocks = [top];
        var work = new Stack<Block>(ends);
        while (!_graph.IsExhausted && work.TryPop(out Block? block))
        {
            _graph.Spend(1);
            if (blocks.Add(block))
            {
                block.Predecessors.FindAll(source => !_order.IsBackEdge(source, block)).ForEach(work.Push);
            }
        }

        return [.. blocks.OrderByDescending(_order.PositionOf)];
    }

    /// <param name="leave">The result of a path that leaves the region by the given edge.</param>
    /// <param name="only">If given, each path that leaves for another block than the goal has the stated result, or cannot arise.</param>
    private int Decide(List<Block> region, Loop context, Func<Block, Block, int> leave, (Block Goal, int Otherwise)? only = null)
    {
        if (_graph.IsExhausted)
        {
            return _graph.False;
        }

        // The target of a back edge has no result yet, as it comes later in the region.
        var results = new Dictionary<Block, int>();
        foreach (Block block in region)
        {
            int Follow(int edge) =>
                results.TryGetValue(block.Successors[edge], out int known) ? known : leave(block, block.Successors[edge]);

            int otherwise = Follow(block.Terminator is Switch ? 0 : block.Successors.Length - 1);
            int result = otherwise;
            (int Target, int Test)[] tests = _tests[block.Index];
            if (only is var (goal, missed) && tests.Length > region.Count && (missed == None || missed == otherwise))
            {
                tests = TestsLeadingTo(region.Append(goal).Distinct(), block);
            }

            foreach ((int target, int test) in tests)
            {
                int taken = Follow(target);
                if (taken != otherwise && taken != None)
                {
                    result = result == None ? taken : _graph.If(Lift(test, _order.LoopOf(block), context), taken, result);
                }
            }

            _graph.Spend(tests.Length + 1);
            results[block] = result;
        }

        return results[region[^1]];
    }

    /// <summary>Saves each case of a switch from looking at all the others.</summary>
    private (int Target, int Test)[] TestsLeadingTo(IEnumerable<Block> targets, Block choice)
    {
        (int Target, int Test)[] tests = _tests[choice.Index];
        if (!_testsByTarget.TryGetValue(choice, out ILookup<Block, int>? places))
        {
            _testsByTarget[choice] = places = Enumerable.Range(0, tests.Length).ToLookup(place => choice.Successors[tests[place].Target]);
        }

        return [.. targets.SelectMany(target => places[target]).Order().Select(place => tests[place])];
    }
}
