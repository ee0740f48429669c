using Triab.Graphs;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// Follows the addresses of functions through globals, fields, parameters and results. It ignores control flow, and takes all fields
/// of one name in one struct type as one place.
/// </summary>
internal sealed class FunctionPointers
{
    /// <summary>The source of values that were not followed.</summary>
    private const int Unknown = 0;

    /// <summary>The source of what code out of sight could store, although nothing shows that it does.</summary>
    private const int Outside = 1;

    /// <summary>Gathers what is stored through a pointer of unknown type, and so may be in any field.</summary>
    private const int Strays = 2;

    /// <summary>Leads to the fields.</summary>
    private const int Fields = 3;

    private readonly LinkedProgram _program;
    private readonly Dictionary<PointerPlace, int> _nodes = [];
    private readonly HashSet<Symbol> _variables;
    private readonly HashSet<Symbol> _holders;
    private readonly List<(int From, int To)> _flows = [];
    private readonly HashSet<string> _exportedStructs = [];
    private readonly Dictionary<string, List<Function>> _straysBySignature = [];
    private readonly List<Function>?[] _held;
    private readonly bool[] _isUnknown;
    private readonly bool[] _isOpen;
    private readonly bool[] _isFromField;

    public FunctionPointers(LinkedProgram program)
    {
        _program = program;
        List<ModuleFacts> modules = [.. program.Modules.Select(program.Facts.Of)];
        _variables = [.. modules.SelectMany(module => module.PointerVariables)];
        _holders = [.. modules.SelectMany(module => module.PointerHolders)];
        foreach (Function function in program.Functions)
        {
            FunctionFacts facts = program.Facts.Of(function);
            AddCallers(function, facts.Pointers);
            foreach (PointerFlow flow in facts.Pointers.Flows)
            {
                AddFlow(flow, function);
            }

            foreach (IndirectSite site in facts.IndirectSites.Where(site => site.Source.Kind != PlaceKind.Function))
            {
                NodeOf(Linked(site.Source, function));
            }
        }

        foreach (PointerFlow flow in modules.SelectMany(module => module.Flows))
        {
            AddFlow(flow, function: null);
        }

        _flows.AddRange(_nodes.Where(node => node.Key.Field is FieldName field && _exportedStructs.Contains(field.Struct))
            .Select(node => (Outside, node.Value)).Order());
        var graph = new Digraph(Fields + 1 + _nodes.Count, _flows);
        _held = Propagate(graph);
        (_isUnknown, _isOpen, _isFromField) = (Reached(graph, Unknown), Reached(graph, Outside), Reached(graph, Fields));
    }

    /// <summary>The functions that are seen to reach the call, whatever else may. A long list is cut short.</summary>
    public List<Function> StoredFor(Function caller, IndirectSite site) => (NodeFor(caller, site) is int node ? _held[node] : null) ?? [];

    /// <summary>The field that the call reads its target from.</summary>
    public FieldName? FieldOf(IndirectSite site) => Linked(site.Source, function: null).Field;

    public PossibleTargets TargetsOf(Function caller, IndirectSite site)
    {
        if (NodeFor(caller, site) is not int node || _isUnknown[node] || _held[node] is not List<Function> held
            || !held.TrueForAll(site.Fits))
        {
            return PossibleTargets.Unknown;
        }

        return new PossibleTargets([.. held.Union(_isFromField[node] ? StraysFor(site) : [])], !_isOpen[node]);
    }

    /// <summary>Modules may disagree on where a struct is defined, and its field is one place all the same.</summary>
    private static PointerPlace KeyOf(PointerPlace place) => place.Kind == PlaceKind.Field ? place with { Index = 0 } : place;

    private static bool[] Reached(Digraph graph, int source)
    {
        var reached = new bool[graph.NodeCount];
        var pending = new Stack<int>([source]);
        while (pending.TryPop(out int node))
        {
            foreach (int next in graph.Successors(node))
            {
                if (!reached[next])
                {
                    reached[next] = true;
                    pending.Push(next);
                }
            }
        }

        return reached;
    }

    /// <summary>One more than may be followed is as many as need be known.</summary>
    private List<Function> StraysFor(IndirectSite site)
    {
        string signature = $"{site.Result} {string.Join(' ', site.Arguments)}";
        bool Fits(Function stray) => stray.Parameters.Count == site.Arguments.Length && site.Fits(stray);
        return _straysBySignature.GetValueOrDefault(signature)
            ?? (_straysBySignature[signature] = [.. (_held[Strays] ?? []).Where(Fits).Take(PossibleTargets.Most + 1)]);
    }

    private int? NodeFor(Function caller, IndirectSite site) =>
        _nodes.TryGetValue(KeyOf(Linked(site.Source, caller)), out int node) ? node : null;

    private void AddCallers(Function function, PointerFacts facts)
    {
        _exportedStructs.UnionWith(facts.ExportedStructs);
        foreach (int index in facts.Callbacks)
        {
            // What a function takes that the program never calls by name comes from its users alone.
            Usage usage = _program.UsageOf(function);
            int node = NodeOf(new PointerPlace(PlaceKind.Parameter, function, index));
            _flows.AddRange(usage.IsAddressTaken || usage.Callers.Count == 0 ? [(Unknown, node)]
                : function.Linkage != Linkage.Internal || function.Module.Faults.Count > 0 ? [(Outside, node)]
                : []);
        }
    }

    private void AddFlow(PointerFlow flow, Function? function)
    {
        PointerPlace to = Linked(flow.To, function);
        if (!to.IsNone)
        {
            _flows.Add((NodeOf(Linked(flow.From, function)), NodeOf(to)));
        }
        else if (flow.To.Kind != PlaceKind.Parameter && Linked(flow.From, function) is { IsNone: false } from)
        {
            _flows.Add((NodeOf(from), Strays));
        }
    }

    /// <summary>The place as the whole program knows it, or none if it holds no function pointer.</summary>
    /// <param name="function">The one whose facts name the place.</param>
    private PointerPlace Linked(PointerPlace place, Function? function)
    {
        Symbol? symbol = place.Symbol is null ? function : _program.Resolve(place.Symbol);
        PointerFacts? Defined() => symbol is Function { IsDefined: true } callee ? _program.Facts.Of(callee).Pointers : null;
        return place.Kind switch
        {
            PlaceKind.Field => place,
            PlaceKind.Function or PlaceKind.Local => place with { Symbol = symbol },
            PlaceKind.Parameter when Defined()?.Callbacks.Contains((int)place.Index) == true => place with { Symbol = symbol },
            PlaceKind.Result when Defined()?.ReturnsCallback == true => place with { Symbol = symbol },
            PlaceKind.WholeGlobal or PlaceKind.InGlobal when _variables.Contains(symbol!) =>
                new PointerPlace(PlaceKind.WholeGlobal, symbol),
            PlaceKind.InGlobal when symbol is Global holder && _holders.Contains(holder) =>
                PlaceFinder.PlaceIn(holder, holder.SourceType, place.Index),
            _ => default,
        };
    }

    private int NodeOf(PointerPlace place)
    {
        if (place.IsNone)
        {
            return Unknown;
        }

        int node = Fields + 1 + _nodes.Count;
        if (!_nodes.TryAdd(KeyOf(place), node))
        {
            return _nodes[KeyOf(place)];
        }

        _flows.AddRange(place switch
        {
            { Kind: PlaceKind.Field, Index: (long)TypeHome.SystemHeader } => [(Unknown, node), (Fields, node)],
            { Kind: PlaceKind.Field, Index: (long)TypeHome.Header } => [(Outside, node), (Fields, node)],
            { Kind: PlaceKind.Field } => [(Fields, node)],
            { Symbol: Global and not ({ Linkage: Linkage.Internal, Module.Faults.Count: 0 } or Global { IsConstant: true }) } =>
                [(Outside, node)],
            _ => [],
        });
        return node;
    }

    private List<Function>?[] Propagate(Digraph graph)
    {
        var held = new List<Function>?[graph.NodeCount];
        var pending = new Stack<int>();
        foreach ((PointerPlace place, int start) in _nodes.Where(node => node.Key.Kind == PlaceKind.Function).OrderBy(node => node.Value))
        {
            var function = (Function)place.Symbol!;
            pending.Push(start);
            while (pending.TryPop(out int node))
            {
                List<Function> functions = held[node] ??= [];
                if ((node == Strays || functions.Count <= PossibleTargets.Most) && functions.LastOrDefault() != function)
                {
                    functions.Add(function);
                    Array.ForEach(graph.Successors(node).ToArray(), pending.Push);
                }
            }
        }

        return held;
    }
}
