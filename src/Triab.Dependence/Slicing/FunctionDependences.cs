using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>Adds one function to a <see cref="DependenceGraph"/>. Each region of memory is a variable of the SSA builder.</summary>
internal sealed class FunctionDependences
{
    /// <summary>A variable that every write to an escaped slot adds to, so that a read of the heap need not look at each slot.</summary>
    private static readonly object EscapedSlots = new();

    private readonly DependenceGraph _graph;
    private readonly Regions _regions;
    private readonly InitialValues _initialValues;
    private readonly OutsideLinks _outside;
    private readonly Function _function;
    private readonly Boundary _boundary;
    private readonly BlockOrder _order;
    private readonly SsaBuilder _ssa = new();
    private readonly Dictionary<object, int> _variables = [];
    private readonly Dictionary<Instruction, Footprint> _footprints = [];

    /// <summary>The regions that the function writes, but for its slots.</summary>
    private readonly HashSet<object> _written;
    private readonly List<(int User, SsaValue Source)> _reads = [];
    private readonly int _firstNode;
    private int _block;
    private int _control;

    public FunctionDependences(DependenceGraph graph, Regions regions, InitialValues initialValues, OutsideLinks outside, Function function)
    {
        (_graph, _regions, _initialValues, _outside, _function) = (graph, regions, initialValues, outside, function);
        _boundary = graph.Functions[function] = new Boundary(graph.Add());
        _firstNode = graph.Owners.Count;
        function.Parameters.ForEach(parameter => _boundary.Inputs[new(parameter, IsMemory: false)] = graph.Add());
        foreach (Instruction instruction in Regions.InstructionsOf(function))
        {
            graph.Add(instruction);
            if (instruction is Load or Store or Call or Unknown or Unreachable)
            {
                _footprints[instruction] = regions.Of(instruction, function);
            }
        }

        _written = [.. _footprints.Values.SelectMany(footprint => footprint.Writes).Where(region => region is not StackSlot)];
        _order = new BlockOrder(function, deepestLoop: 1);
        Controllers = ControlDependence.Of(function, _order);
        Translate(new ControlFlowGraph(function).ReversePostorder());
    }

    public Function Function => _function;

    public List<Block>[] Controllers { get; }

    public IEnumerable<(Call Call, int Node)> CallsWithoutBody =>
        _footprints.Keys.OfType<Call>().Where(call => Regions.BodyOf(call) is null).Select(call => (call, NodeOf(call)));

    public int NodeOf(Definition definition) => _firstNode + definition.Id;

    public bool IsInLoop(Block block) => _order.LoopOf(block).Depth > 0;

    private void Translate(int[] order)
    {
        List<Block> blocks = _function.Blocks;
        blocks.ForEach(_ => _ssa.AddBlock());
        blocks.ForEach(block => block.Predecessors.ForEach(source => _ssa.AddEdge(source.Index, block.Index)));
        _ssa.Seal(ControlFlowGraph.Entry);
        Footprint footprint = _regions.Footprints[_function];
        foreach (object region in footprint.Reads)
        {
            _ssa.Write(VariableOf(region), ControlFlowGraph.Entry,
                SsaValue.Definition(_boundary.Inputs[new(region, IsMemory: true)] = _graph.Add()));
        }

        _boundary.Outputs[Channel.Result] = _graph.Add();
        footprint.Writes.ToList().ForEach(region => _boundary.Outputs[new(region, IsMemory: true)] = _graph.Add());
        int[] waiting = [.. blocks.Select(block => block.Predecessors.Count)];
        foreach (int index in order)
        {
            Translate(blocks[_block = index]);
            foreach (Block target in blocks[index].Successors.Where(target => --waiting[target.Index] == 0))
            {
                _ssa.Seal(target.Index);
            }
        }

        IReadOnlyList<SsaPhi> phis = _ssa.Finish();
        Dictionary<SsaValue, int> nodes = phis.ToDictionary(phi => phi.Value, _ => _graph.Add());
        _reads.AddRange(phis.SelectMany(phi => phi.Operands.Select(operand => (nodes[phi.Value], operand))));
        foreach ((int user, SsaValue read) in _reads)
        {
            if (_ssa.Resolve(read) is var source && source != SsaValue.Undefined)
            {
                _graph.Depend(user, source.IsPhi ? nodes[source] : source.Index);
            }
        }
    }

    private void Translate(Block block)
    {
        _control = _graph.Add();
        _graph.Depend(_control, _boundary.Start);
        Controllers[block.Index].ForEach(branch => _graph.Depend(_control, NodeOf(branch.Terminator)));
        Read(_control, Regions.Running);
        foreach (Phi phi in block.Phis)
        {
            // The assignments to a variable carry their own control. The arms of ?: and && have none, so the edges supply it.
            Use(NodeOf(phi), phi.Variable is null
                ? [.. phi.Operands, .. block.Predecessors.Select(source => source.Terminator)]
                : phi.Operands);
        }

        foreach (Instruction instruction in block.Body.Append(block.Terminator))
        {
            Footprint? footprint = _footprints.GetValueOrDefault(instruction);
            if (Regions.BodyOf(instruction) is { } callee)
            {
                TranslateCall((Call)instruction, callee);
            }
            else
            {
                TranslatePlain(instruction, footprint);
            }

            if (footprint?.Writes.Contains(Regions.Running) == true)
            {
                _control = Following(_control);
                Read(_control, Regions.Running);
            }
        }

        if (block.Terminator is AfterCall && block.Body.LastOrDefault() is Call call)
        {
            Use(NodeOf(block.Terminator), call.Operands.Append(call));
            ReadAll(NodeOf(block.Terminator), _footprints[call].Reads);
            IEnumerable<Boundary> bodies = _graph.Calls.TakeLast(1).Where(last => last.Call == call).Select(last => last.Nodes);
            bodies.SelectMany(nodes => nodes.Outputs.Values).ToList().ForEach(output => _graph.Depend(NodeOf(block.Terminator), output));
        }

        if (block.Successors.Length == 0)
        {
            Leave(block.Terminator);
        }
    }

    private void TranslatePlain(Instruction instruction, Footprint? footprint)
    {
        int node = NodeOf(instruction);
        if (instruction is not StackSlot)
        {
            _graph.Depend(node, _control);
        }

        Use(node, instruction is Return exit ? exit.Operands.Take(exit.Result is null ? 0 : 1) : instruction.Operands);
        if (instruction is ScopeStart start)
        {
            _ssa.Write(VariableOf(start.Slot), _block, SsaValue.Undefined);
        }

        if (footprint is not null)
        {
            Access(instruction, footprint);
        }
    }

    private void Access(Instruction instruction, Footprint footprint)
    {
        int node = NodeOf(instruction);
        ReadAll(node, footprint.Continued.Count == 0 ? footprint.Reads : [.. footprint.Reads.Except(footprint.Continued)]);
        if (footprint.Continued.Count > 0)
        {
            node = Following(node);
            ReadAll(node, footprint.Continued);
        }

        bool callsOut = instruction is Call call && Callbacks.RunsHeld(call);
        foreach (object region in callsOut ? _regions.Outside.Reads : [])
        {
            _outside.CallOut(region, StateOf(region));
        }

        if (instruction is Call exit && Regions.RunsExitHandlers(exit))
        {
            Array.ForEach(_regions.ReadAtExit(), region => _outside.Exit(region, StateOf(region)));
            _outside.Exit(Regions.Running, NodeOf(exit));
        }

        foreach (object region in footprint.Writes)
        {
            int written = Write(region, node, isWhole: instruction is Store store && _regions.Covers(store));
            if (callsOut && _regions.Outside.Writes.Contains(region))
            {
                _outside.ComeBack(region, written);
            }
        }
    }

    private int Following(int source)
    {
        int node = _graph.Add();
        _graph.Depend(node, source);
        return node;
    }

    private int StateOf(object region)
    {
        int node = Following(_control);
        ReadAll(node, [region]);
        return node;
    }

    private void TranslateCall(Call call, Function callee)
    {
        int Part(int source)
        {
            int node = _graph.Add(call);
            _graph.Depend(node, source);
            return node;
        }

        var nodes = new Boundary(Part(_control));
        _graph.Calls.Add((call, callee, nodes));
        for (int index = 0; index < call.Arguments.Length; index++)
        {
            int user = nodes.Start;
            if (index < callee.Parameters.Count)
            {
                user = nodes.Inputs[new(callee.Parameters[index], IsMemory: false)] = Part(nodes.Start);
            }

            Use(user, [call.Arguments[index]]);
        }

        Footprint inner = _regions.Footprints[callee];
        foreach (object region in inner.Reads)
        {
            if (_regions.Bind(region, call, _function) is { } own)
            {
                ReadAll(nodes.Inputs[new(region, IsMemory: true)] = Part(nodes.Start), [own]);
            }
        }

        _graph.Depend(nodes.Outputs[Channel.Result] = NodeOf(call), nodes.Start);
        foreach (object region in inner.Writes)
        {
            if (_regions.Bind(region, call, _function) is { } own)
            {
                Write(own, nodes.Outputs[new(region, IsMemory: true)] = Part(nodes.Start), isWhole: false);
            }
        }
    }

    /// <summary>Where the function ends the program, its callers see only that it did. A throw looks the same.</summary>
    private void Leave(Terminator exit)
    {
        foreach ((Channel channel, int output) in _boundary.Outputs)
        {
            if (channel.IsMemory && (exit is not Unreachable || channel.Place == Regions.Running || _regions.MayUnwind))
            {
                Read(output, channel.Place);
            }
            else if (!channel.IsMemory && exit is not Unreachable)
            {
                _graph.Depend(output, NodeOf(exit));
            }
        }
    }

    private void Use(int user, IEnumerable<Value> values)
    {
        foreach (Value value in values)
        {
            if (value is Definition definition)
            {
                _graph.Depend(user, NodeOf(definition));
            }
            else
            {
                _initialValues.Use(user, value);
            }
        }
    }

    /// <summary>
    /// What callers wrote to overlapping regions arrives with the region's own input, so only this function's writes count.
    /// </summary>
    private void ReadAll(int user, HashSet<object> regions)
    {
        foreach (object region in regions.Union(_written.Where(other => regions.Any(own => _regions.MayOverlap(own, other)))))
        {
            Read(user, region);
        }

        if (regions.Contains(Regions.Heap))
        {
            Read(user, EscapedSlots);
        }
    }

    private void Read(int user, object region) => _reads.Add((user, _ssa.Read(VariableOf(region), _block)));

    /// <summary>Returns the node of the region's new state.</summary>
    private int Write(object region, int node, bool isWhole)
    {
        if (region is StackSlot && _regions.HasEscaped(region))
        {
            Write(EscapedSlots, node, isWhole: false);
        }

        if (!isWhole || region == Regions.Heap)
        {
            node = Following(node);
            Read(node, region);
        }

        _ssa.Write(VariableOf(region), _block, SsaValue.Definition(node));
        return node;
    }

    private int VariableOf(object region) => _variables.TryAdd(region, _variables.Count) ? _variables.Count - 1 : _variables[region];
}
