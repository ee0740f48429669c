using Triab.Graphs;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// Finds the functions that a pointer in a global or a field can hold, so that a replaceable allocator can play its role.
/// The analysis ignores control flow, and takes all fields of one name in one struct type as one place.
/// </summary>
public sealed class Hooks
{
    /// <summary>A pointer with more targets than this is a general callback.</summary>
    private const int MostTargets = 6;

    private const int WrapperDepth = 2;
    private const int LargestWrapper = 200;

    private readonly LinkedProgram _program;
    private readonly Dictionary<object, int> _nodes = [];
    private readonly List<(int From, int To)> _flows = [];
    private readonly Dictionary<Call, List<Function>> _targets = [];

    /// <param name="managesMemory">Tells the library's allocators and deallocators.</param>
    public Hooks(LinkedProgram program, Func<Function, bool> managesMemory)
    {
        _program = program;
        List<Call> indirect = [];
        foreach (Function function in program.Functions)
        {
            foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Instructions))
            {
                AddFlows(function, instruction);
                if (instruction is Call { Target: null } call && SourceOf(call.Callee) is not null)
                {
                    indirect.Add(call);
                }
            }
        }

        foreach (Global global in program.Modules.SelectMany(module => module.Globals))
        {
            foreach (Patch patch in global.Initializer?.Patches ?? [])
            {
                AddFlow(patch.Value, PlaceIn(program.Resolve(global), global.SourceType, patch.Offset));
            }
        }

        List<Function>?[] held = Propagate();
        List<Function> TargetsAt(Call call) =>
            _nodes.TryGetValue(SourceOf(call.Callee)!, out int node) && held[node] is { Count: <= MostTargets } functions ? functions : [];

        HashSet<string> allocatorTables = [];
        foreach (Call call in indirect)
        {
            // A stand-in that does nothing, as for testing failures, does not count against the role.
            List<Function> targets = TargetsAt(call).FindAll(function => !IsAccessor(function));
            if (targets.Count == 0 || !targets.TrueForAll(function => Wraps(function, managesMemory, WrapperDepth)))
            {
                continue;
            }

            _targets[call] = targets;
            allocatorTables.UnionWith(SourceOf(call.Callee) is FieldName { Struct: string table } ? [table] : []);
        }

        // A wrapper that falls back on the heap where its user has set no allocator calls an allocator where one is set.
        foreach (Function wrapper in program.Functions.Where(function =>
            function is { ReturnType.Kind: TypeKind.Pointer, DefinitionCount: <= LargestWrapper }))
        {
            List<Call> calls =
                [.. wrapper.Blocks.SelectMany(block => block.Body).OfType<Call>().Where(call => call.Type.Kind == TypeKind.Pointer)];
            if (calls.Find(call => call is { Target: null, Arguments: [{ Type.Kind: TypeKind.Integer }] }) is Call hook
                && calls.Exists(call => call.Target is Function target && managesMemory(target))
                && wrapper.Module.Functions.Find(function => function.Name == "malloc" && managesMemory(function)) is Function heap)
            {
                _targets.TryAdd(hook, [heap]);
            }
        }

        // An allocator's other methods, such as the size of a block, go with it.
        foreach (Call call in indirect.Where(call =>
            SourceOf(call.Callee) is FieldName { Struct: string table } && allocatorTables.Contains(table)))
        {
            if (TargetsAt(call) is [Function only] && IsAccessor(only))
            {
                _targets[call] = [only];
            }
        }
    }

    /// <summary>A small function that calls nothing and writes nothing.</summary>
    private static bool IsAccessor(Function function) => function.IsDefined && function.DefinitionCount <= LargestWrapper
        && !function.Blocks.SelectMany(block => block.Body).Any(instruction => instruction is Call or Store);

    /// <summary>What the program ever stores where this call takes its target from, if all of that looks like an allocator.</summary>
    public IReadOnlyList<Function> TargetsOf(Call call) => _targets.TryGetValue(call, out List<Function>? targets) ? targets : [];

    /// <summary>The target that stands for them all: the smallest, as the others usually add debugging to it.</summary>
    public Function? UsualTargetOf(Call call) => TargetsOf(call).MinBy(function => function.DefinitionCount);

    private bool Wraps(Function function, Func<Function, bool> managesMemory, int depth) =>
        managesMemory(function)
        || (depth > 0 && function.DefinitionCount <= LargestWrapper && function.Blocks.SelectMany(block => block.Body).Any(instruction =>
            instruction is Call { Target: Function target } && Wraps((Function)_program.Resolve(target), managesMemory, depth - 1)));

    private static bool MayBeFunctionPointer(SourceType? type) =>
        type is { Kind: SourceTypeKind.Pointer, Element.Kind: SourceTypeKind.Function };

    private void AddFlows(Function function, Instruction instruction)
    {
        switch (instruction)
        {
            case Store store when SourceOf(store.Stored) is not null:
                AddFlow(store.Stored, PlaceOf(store.Address));
                break;
            case Phi or Select when instruction.Type.Kind == TypeKind.Pointer:
                Array.ForEach(instruction.Operands, operand => AddFlow(operand, instruction));
                break;
            case Return { Result: Value result }:
                AddFlow(result, (function, "result"));
                break;
            case Call { Target: Function target } call when _program.Resolve(target) is Function { IsDefined: true } callee:
                for (int index = 0; index < Math.Min(call.Arguments.Length, callee.Parameters.Count); index++)
                {
                    AddFlow(call.Arguments[index], callee.Parameters[index]);
                }

                break;
        }
    }

    private void AddFlow(Value value, object? place)
    {
        if (place is not null && SourceOf(value) is object source)
        {
            _flows.Add((NodeOf(source), NodeOf(place)));
        }
    }

    private int NodeOf(object place)
    {
        _nodes.TryAdd(place, _nodes.Count);
        return _nodes[place];
    }

    /// <summary>The function or place that a value comes from, if it can be a function pointer.</summary>
    private object? SourceOf(Value value) => value.Type.Kind != TypeKind.Pointer ? null : PointerFates.Strip(value) switch
    {
        SymbolAddress { Symbol: Function function } => _program.Resolve(function),
        Load load => PlaceOf(load.Address),
        Call { Target: Function target }
            when _program.Resolve(target) is Function callee && MayBeFunctionPointer(callee.SourceReturnType) =>
            (callee, "result"),
        Parameter parameter when MayBeFunctionPointer(parameter.Variable?.Type) => parameter,
        Phi phi when phi.Variable is null || MayBeFunctionPointer(phi.Variable.Type) => phi,
        Select select => select,
        _ => null,
    };

    private object? PlaceOf(Value address) => address switch
    {
        SymbolAddress { Symbol: Global declared } symbol when _program.Resolve(declared) is Global global =>
            PlaceIn(global, global.SourceType, symbol.Offset),
        Offset field => PlaceIn(null, SourceNames.TypeOf(field.Base)?.Element, field.Bytes),
        _ => null,
    };

    /// <summary>The innermost named field at an offset, or else the whole variable, if a function pointer lies there.</summary>
    private static object? PlaceIn(object? place, SourceType? type, long offset)
    {
        (FieldName? field, SourceType? held) = FieldName.At(type, offset);
        return MayBeFunctionPointer(held) ? field ?? place : null;
    }

    private List<Function>?[] Propagate()
    {
        var graph = new Digraph(_nodes.Count, _flows);
        var held = new List<Function>?[_nodes.Count];
        var pending = new Stack<int>();
        foreach ((object place, int start) in _nodes.Where(node => node.Key is Function).OrderBy(node => node.Value))
        {
            pending.Push(start);
            while (pending.TryPop(out int node))
            {
                List<Function> functions = held[node] ??= [];
                if (functions.Count <= MostTargets && !functions.Contains(place))
                {
                    functions.Add((Function)place);
                    Array.ForEach(graph.Successors(node).ToArray(), pending.Push);
                }
            }
        }

        return held;
    }
}
