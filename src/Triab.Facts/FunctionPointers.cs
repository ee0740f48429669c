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
    private readonly Dictionary<object, int> _nodes = [];
    private readonly Dictionary<Value, object?> _places = [];
    private readonly List<(int From, int To)> _flows = [];
    private readonly HashSet<string> _exportedStructs = [];
    private readonly List<Function>?[] _held;
    private readonly bool[] _isUnknown;
    private readonly bool[] _isOpen;
    private readonly bool[] _isFromField;

    public FunctionPointers(LinkedProgram program)
    {
        _program = program;
        foreach (Function function in program.Functions)
        {
            AddCallers(function);
            foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Instructions))
            {
                AddFlows(function, instruction);
                AddEscapes(instruction);
            }
        }

        foreach (Global global in program.Modules.SelectMany(module => module.Globals))
        {
            AddInitializer(global);
        }

        _flows.AddRange(_nodes.Where(node => node.Key is FieldName field && _exportedStructs.Contains(field.Struct))
            .Select(node => (Outside, node.Value)).Order());
        var graph = new Digraph(Fields + 1 + _nodes.Count, _flows);
        _held = Propagate(graph);
        (_isUnknown, _isOpen, _isFromField) = (Reached(graph, Unknown), Reached(graph, Outside), Reached(graph, Fields));
    }

    /// <summary>The functions that are seen to reach the call, whatever else may. A long list is cut short.</summary>
    public List<Function> StoredFor(Call call) => (NodeFor(call) is int node ? _held[node] : null) ?? [];

    /// <summary>The field that the call reads its target from.</summary>
    public FieldName? FieldOf(Call call) => SourceOf(call.Callee) as FieldName;

    public PossibleTargets TargetsOf(Call call)
    {
        if (NodeFor(call) is not int node || _isUnknown[node] || _held[node] is not List<Function> held
            || !held.TrueForAll(function => IndirectCalls.Fits(function, call)))
        {
            return PossibleTargets.Unknown;
        }

        IEnumerable<Function> strays = (_isFromField[node] ? _held[Strays] ?? [] : []).Where(stray =>
            stray.Parameters.Count == call.Arguments.Length && IndirectCalls.Fits(stray, call));
        return new PossibleTargets([.. held.Union(strays)], !_isOpen[node]);
    }

    private static bool IsFunctionPointer(SourceType? type) =>
        type is { Kind: SourceTypeKind.Pointer, Element.Kind: SourceTypeKind.Function };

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

    private int? NodeFor(Call call) => SourceOf(call.Callee) is object source && _nodes.TryGetValue(source, out int node) ? node : null;

    private void AddCallers(Function function)
    {
        bool isExported = function.Linkage != Linkage.Internal;
        foreach (Parameter parameter in function.Parameters)
        {
            if (isExported && parameter.Variable?.Type?.Element is { Fields: [SourceField first, ..] } passed)
            {
                _exportedStructs.Add(FieldName.Of(passed, first).Struct);
            }

            if (IsFunctionPointer(parameter.Variable?.Type) && _program.UsageOf(function) is Usage usage)
            {
                // What a function takes that the program never calls by name comes from its users alone.
                _flows.AddRange(usage.IsAddressTaken || usage.Callers.Count == 0 ? [(Unknown, NodeOf(parameter))]
                    : isExported || function.Module.Faults.Count > 0 ? [(Outside, NodeOf(parameter))]
                    : []);
            }
        }
    }

    private void AddFlows(Function function, Instruction instruction)
    {
        switch (instruction)
        {
            case Store { Stored.Type.Kind: TypeKind.Pointer } store:
                AddStore(store.Stored, PlaceOf(store.Address));
                break;
            case Phi or Select when instruction.Type.Kind == TypeKind.Pointer && SourceOf(instruction) is not null:
                Array.ForEach(instruction.Operands[(instruction is Select ? 1 : 0)..], operand => AddFlow(operand, instruction));
                break;
            case Return { Result: Value result } when IsFunctionPointer(function.SourceReturnType):
                AddFlow(result, (function, "result"));
                break;
            case Call { Target: null } call:
                // Naming the place gives it a node.
                SourceOf(call.Callee);
                break;
            case Call { Arguments: [Value local, SymbolAddress { Symbol: Global { IsLocalTemplate: true } template }, ..] }:
                AddPatches(template, place: null, SourceNames.TypeOf(local)?.Element);
                break;
            case Call { Target: Function target } call when _program.Resolve(target) is Function { IsDefined: true } callee:
                for (int index = 0; index < Math.Min(call.Arguments.Length, callee.Parameters.Count); index++)
                {
                    if (SourceOf(callee.Parameters[index]) is object parameter)
                    {
                        AddFlow(call.Arguments[index], parameter);
                    }
                }

                break;
        }
    }

    /// <summary>Anything may be stored in a place whose address is used for more than an access.</summary>
    private void AddEscapes(Instruction instruction)
    {
        for (int index = instruction is Load or Store or Offset or Cast ? 1 : 0; index < instruction.Operands.Length; index++)
        {
            AddEscape(instruction.Operands[index]);
        }
    }

    private void AddEscape(Value address)
    {
        // The address of a struct is also that of its first field.
        address = address is Cast cast ? cast.Source : address;
        bool isExact = address is Offset part && part.TargetBytes == part.Type.Bytes;
        if ((isExact || address is SymbolAddress) && PlaceOf(address) is object place && (isExact || place is Global))
        {
            _flows.Add((Unknown, NodeOf(place)));
        }
    }

    private void AddInitializer(Global global)
    {
        if (global.SourceType is not null)
        {
            AddPatches(global, (Global)_program.Resolve(global), global.SourceType);
        }
        else if (!global.IsLocalTemplate && !(global.IsConstant && global.Module.Language == SourceLanguage.Cpp))
        {
            // A compound literal has no declared type. Nor has a vtable, which no field is read from.
            AddPatches(global, place: null, type: null);
        }
    }

    private void AddPatches(Global global, Global? place, SourceType? type)
    {
        foreach (Patch patch in global.Initializer?.Patches ?? [])
        {
            AddStore(patch.Value, PlaceIn(place, type, patch.Offset));
            AddEscape(patch.Value);
        }
    }

    private void AddStore(Value value, object? place)
    {
        if (place is not null)
        {
            AddFlow(value, place);
        }
        else if (SourceOf(value) is object source)
        {
            _flows.Add((NodeOf(source), Strays));
        }
    }

    private void AddFlow(Value value, object place)
    {
        if (PointerFates.Strip(value) is not (Constant or Undefined))
        {
            _flows.Add((SourceOf(value) is object source ? NodeOf(source) : Unknown, NodeOf(place)));
        }
    }

    private int NodeOf(object place)
    {
        _nodes.TryAdd(place, Fields + 1 + _nodes.Count);
        return _nodes[place];
    }

    /// <summary>The function or place that a value comes from, if it can be a function pointer.</summary>
    private object? SourceOf(Value value) => value.Type.Kind != TypeKind.Pointer ? null : PointerFates.Strip(value) switch
    {
        SymbolAddress { Symbol: Function function } => _program.Resolve(function),
        Load load => PlaceOf(load.Address),
        Call { Target: Function target }
            when _program.Resolve(target) is Function { IsDefined: true } callee && IsFunctionPointer(callee.SourceReturnType) =>
            (callee, "result"),
        Parameter parameter when IsFunctionPointer(parameter.Variable?.Type) => parameter,
        Phi phi when phi.Variable is null || IsFunctionPointer(phi.Variable.Type) => phi,
        Select select => select,
        _ => null,
    };

    private object? PlaceOf(Value address)
    {
        // All the elements of an array are one place.
        while (address is Offset { SelectsField: false } or Cast)
        {
            address = ((Instruction)address).Operands[0];
        }

        if (address is Offset && _places.TryGetValue(address, out object? known))
        {
            return known;
        }

        return address switch
        {
            SymbolAddress { Symbol: Global declared } symbol when _program.Resolve(declared) is Global global =>
                PlaceIn(global, global.SourceType, symbol.Offset),
            Offset field => _places[field] = PlaceIn(null, SourceNames.TypeOf(field.Base)?.Element, field.Bytes),
            _ => null,
        };
    }

    /// <summary>The innermost named field at an offset, or else the whole variable, if a function pointer lies there.</summary>
    private object? PlaceIn(Global? global, SourceType? type, long offset)
    {
        (FieldName? field, SourceType? held) = FieldName.At(type, offset, out SourceType? holder);
        object? place = IsFunctionPointer(held) ? (object?)field ?? global : null;
        if (place is not null && !_nodes.ContainsKey(place))
        {
            int node = NodeOf(place);
            bool isPrivate = holder is null
                ? global is { Linkage: Linkage.Internal, Module.Faults.Count: 0 } or { IsConstant: true }
                : holder.Home == TypeHome.MainFile;
            _flows.AddRange(holder?.Home == TypeHome.SystemHeader ? [(Unknown, node)] : isPrivate ? [] : [(Outside, node)]);
            _flows.AddRange(field is null ? [] : [(Fields, node)]);
        }

        return place;
    }

    private List<Function>?[] Propagate(Digraph graph)
    {
        var held = new List<Function>?[graph.NodeCount];
        var pending = new Stack<int>();
        foreach ((object place, int start) in _nodes.Where(node => node.Key is Function).OrderBy(node => node.Value))
        {
            pending.Push(start);
            while (pending.TryPop(out int node))
            {
                List<Function> functions = held[node] ??= [];
                if ((node == Strays || functions.Count <= PossibleTargets.Most) && functions.LastOrDefault() != place)
                {
                    functions.Add((Function)place);
                    Array.ForEach(graph.Successors(node).ToArray(), pending.Push);
                }
            }
        }

        return held;
    }
}
