using Triab.Facts;
using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <summary>Where the source computes a vertex, or assigns the constant <paramref name="Part"/> that flows into it.</summary>
internal readonly record struct Site(int Vertex, SourceLocation At, int Part = ValueGraph.None);

/// <param name="Events">All that the function can be seen to do: return, call, fail, or loop for ever, each under its control.</param>
internal sealed record Behaviour(List<int> Events, List<Site> Sites);

/// <summary>Adds one function to a <see cref="ValueGraph"/>. This part follows the control flow.</summary>
/// <remarks>
/// Memory is a few more variables: all shared memory, the history of calls alone (only a call can make an access invalid, or end
/// the program before it), and one for each private slot.
/// </remarks>
internal sealed partial class BehaviourBuilder
{
    private const int Shared = 0;
    private const int History = 1;

    private readonly ValueGraph _graph;
    private readonly MemoryTerms _memory;
    private readonly Function _function;
    private readonly ProgramVersion _version;
    private readonly BlockOrder _order;
    private readonly Gates _gates;
    private readonly PrivateSlots _slots;
    private readonly Dictionary<StackSlot, int> _stateOfSlot;
    private readonly int[] _vertexOf;
    private readonly Loop[] _loopOf;
    private readonly Dictionary<int, int>[] _statesAfter;
    private readonly Dictionary<Loop, int[]> _statesAtHead = [];
    private readonly Dictionary<Phi, int> _headOf = [];
    private readonly Dictionary<(int Vertex, int Control), SourceLocation> _events = [];
    private readonly List<Site> _sites = [];
    private readonly Dictionary<(Block Source, Block Target), int> _edges = [];

    /// <summary>By state: the last position in the order of blocks at which it is needed.</summary>
    private int[] _lastUses = [];

    /// <summary>The vertex of each state. A slot that has none is not yet written.</summary>
    private Dictionary<int, int> _states = [];
    private Block _block;

    private BehaviourBuilder(ValueGraph graph, MemoryTerms memory, Function function, ProgramVersion version, BlockOrder order)
    {
        (_graph, _memory, _function, _version, _order, _block) = (graph, memory, function, version, order, function.Blocks[0]);
        _gates = new Gates(graph, function, order);
        _slots = new PrivateSlots(function);
        _stateOfSlot = _slots.All.Index().ToDictionary(each => each.Item, each => History + 1 + each.Index);
        _vertexOf = new int[function.DefinitionCount];
        _loopOf = new Loop[function.DefinitionCount];
        _statesAfter = new Dictionary<int, int>[function.Blocks.Count];
    }

    /// <summary>The result is void if the graph is exhausted afterwards.</summary>
    public static Behaviour Build(ValueGraph graph, MemoryTerms memory, Function function, ProgramVersion version, BlockOrder order) =>
        new BehaviourBuilder(graph, memory, function, version, order).Build();

    private Behaviour Build()
    {
        FindScopeMarkers();
        _lastUses = FindLastUses();
        foreach (Block block in _order.Blocks.TakeWhile(_ => !_graph.IsExhausted))
        {
            _block = block;
            _gates.FindControl(block);
            Enter(block);
            foreach (Instruction instruction in block.Body.Append(block.Terminator))
            {
                Define(instruction, Translate(instruction));
            }

            _statesAfter[block.Index] = _states;
        }

        foreach (Loop loop in _order.Loops.TakeWhile(_ => !_graph.IsExhausted))
        {
            Close(loop);
        }

        List<int> events = [];
        HashSet<int> repeated = [.. _events.Keys.CountBy(key => key.Vertex).Where(count => count.Value > 1).Select(count => count.Key)];
        foreach (((int vertex, int control), SourceLocation at) in _events
            .Where(each => _graph.Assumptions is null || !_gates.IsNever(each.Key.Control))
            .Where(each => !repeated.Contains(each.Key.Vertex) || !IsImplied(each.Key.Vertex, each.Key.Control)))
        {
            events.Add(_graph.AddControlled("event", vertex, control));
            _sites.Add(new Site(events[^1], at));
        }

        return new Behaviour(events, _sites);
    }

    /// <summary>An access that may fail adds nothing if the same one is made under a weaker condition.</summary>
    private bool IsImplied(int vertex, int control)
    {
        for (int outer = _graph[control].Control; outer != ValueGraph.None && !_graph.IsExhausted; outer = _graph[outer].Control)
        {
            _graph.Spend(1);
            if (_events.ContainsKey((vertex, outer)))
            {
                return true;
            }
        }

        return false;
    }

    private void Define(Instruction instruction, int vertex)
    {
        vertex = _graph.Fold(vertex, instruction.Type);
        (_vertexOf[instruction.Id], _loopOf[instruction.Id]) = (vertex, _order.LoopOf(_block));
        if (vertex != ValueGraph.None && instruction is not Phi)
        {
            _sites.Add(new Site(_graph.WithoutNegation(vertex), instruction.Location));
        }
    }

    private void Enter(Block block)
    {
        if (block.Index == 0)
        {
            _states = new() { [Shared] = _graph.Add("memory"), [History] = _graph.Add("history") };
            return;
        }

        Loop context = _order.LoopBefore(block);
        Func<Func<Block, int>, int> merge = _gates.Merger(block, overBackEdges: false);
        _states = block.Predecessors.Where(source => !_order.IsBackEdge(source, block))
            .SelectMany(source => _statesAfter[source.Index].Keys).Where(state => _lastUses[state] >= _order.PositionOf(block)).Distinct()
            .ToDictionary(state => state, state => merge(source => StateAfter(source, state, context)));
        foreach ((int edge, Block source) in block.Phis.Count > 0 ? block.Predecessors.Index() : [])
        {
            _edges.TryAdd((source, block), edge);
        }

        bool isHeader = _order.IsHeader(block);
        foreach (Phi phi in block.Phis)
        {
            int merged = merge(source => Incoming(phi, block, source, context));
            Define(phi, isHeader ? _headOf[phi] = Open(merged, NameAtHead(phi)) : merged);
            foreach (Copy copy in phi.Operands.OfType<Copy>().Where(copy => copy.Source is Constant))
            {
                _sites.Add(new Site(_vertexOf[phi.Id], copy.Location, Part: ValueOf(copy.Source)));
            }
        }

        if (isHeader)
        {
            Loop loop = _order.LoopOf(block);
            int[] heads = _statesAtHead[loop] = [.. _order.BlocksOf(loop).SelectMany(StatesWrittenIn).Distinct().Order()];
            foreach (ref int head in heads.AsSpan())
            {
                int state = head;
                head = _states[state] = Open(Current(state), $"state {state}");
                _stateOfHead[head] = state;
            }
        }
    }

    /// <summary>Any naming is sound, as long as the variables at one head get different names.</summary>
    private string NameAtHead(Phi phi)
    {
        int namesakes = _block.Phis.TakeWhile(other => other != phi).Count(other => other.Variable?.Name == phi.Variable?.Name);
        return _graph.Assumptions is null ? "" : $"{phi.Type} {phi.Variable?.Name} {namesakes}";
    }

    private int Open(int outer, string name)
    {
        if (_graph.Assumptions is not null)
        {
            int shared = _graph.Add($"head {name}", _gates.Repeats(_order.LoopOf(_block)));
            Happen(_graph.Add("starts as", shared, outer), _block.Terminator);
            return shared;
        }

        int head = _graph.Reserve("phi_Enter", _order.LoopOf(_block).Depth);
        _graph.Complete(head, outer);
        return head;
    }

    private void Close(Loop loop)
    {
        _block = _order.Blocks[loop.Start];
        (int repeats, int goesRound) = (_gates.Repeats(loop), _gates.GoesRound(loop));
        Func<Func<Block, int>, int> merge = _gates.Merger(_block, overBackEdges: true);
        List<(int Head, int Next)> variables =
        [
            .. _block.Phis.Select(phi => (_headOf[phi], merge(source => Incoming(phi, _block, source, loop)))),
            .. _statesAtHead[loop].Select(head => (head, merge(source => StateAfter(source, _stateOfHead[head], loop)))),
        ];
        if (_graph.Assumptions is not null)
        {
            int again = _gates.When(goesRound, _gates.ControlOf(_block));
            _events.TryAdd((repeats, again), _block.Terminator.Location);
            variables.ForEach(each => _events.TryAdd((_graph.Add("goes on as", each.Head, each.Next), again), _block.Terminator.Location));
            return;
        }

        _graph.Complete(repeats, goesRound);
        variables.ForEach(each => _graph.Complete(each.Head, _graph[each.Head].Inputs[0], each.Next));
        if (!IsCounted(_graph[repeats].Inputs[0], loop.Depth))
        {
            Happen(repeats, _block.Terminator);
        }

        // No return sees what such a loop stores, but another thread or a signal handler may.
        if (_graph[repeats].Inputs[0] == _graph.True)
        {
            Array.ForEach(Array.FindAll(_statesAtHead[loop], head => _stateOfHead[head] == Shared),
                head => Happen(head, _block.Terminator));
        }
    }

    /// <summary>A counter that steps by one towards a fixed bound gets there.</summary>
    private bool IsCounted(int repeats, int depth)
    {
        bool Steps(int counter, int bound, string step) => _graph[bound].Depth < depth
            && _graph[counter] is { Inputs: [_, int next] } head && head.Label == $"phi_Enter {depth}"
            && _graph[next] is { Inputs: [_, _] } sum
            && sum.Label.Split(' ') is [nameof(Opcode.Binary), var type, nameof(BinaryOperator.Add), _]
            && sum.Inputs.Contains(counter) && sum.Inputs.Any(input => _graph[input].Label == $"{type} {step}");

        return _graph[repeats] is { Label: nameof(Comparison.SignedLess) or nameof(Comparison.UnsignedLess), Inputs: [int low, int high] }
            && (Steps(low, high, "1") || Steps(high, low, "-1"));
    }

    private int Current(int state) => StateIn(_states, state);

    private int StateIn(Dictionary<int, int> states, int state) =>
        states.TryGetValue(state, out int vertex) ? vertex : _graph.Add("unwritten");

    private int StateAfter(Block source, int state, Loop context) =>
        _gates.Lift(StateIn(_statesAfter[source.Index], state), _order.LoopOf(source), context);

    private int Incoming(Phi phi, Block block, Block source, Loop context) =>
        ValueOf(phi.Operands[_edges[(source, block)]], context);

    private int ValueOf(Value value) => ValueOf(value, _order.LoopOf(_block));

    private int ValueOf(Value value, Loop context) => value switch
    {
        StackSlot slot when _vertexOf[slot.Id] == ValueGraph.None => AddressOf(slot),
        Instruction instruction => _gates.Lift(_vertexOf[instruction.Id], _loopOf[instruction.Id], context),
        Parameter parameter => _graph.Fold(_memory.Root(ProgramVersion.LabelOf(parameter, _function), Origin.Parameter), parameter.Type),
        SymbolAddress { Type.Kind: TypeKind.Pointer } address =>
            _memory.Offset(_memory.Root(_version.LabelOf(address.Symbol), Origin.Global), address.Offset),
        _ => _graph.Add(_version.LabelOf(value, _function.Module)),
    };

    private int Happen(int vertex, Instruction cause)
    {
        _events.TryAdd((vertex, _gates.ControlOf(_block)), cause.Location);
        return vertex;
    }
}
