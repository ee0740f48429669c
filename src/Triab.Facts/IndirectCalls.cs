using Triab.Ir;

namespace Triab.Facts;

/// <summary>The functions that a call through a pointer, or of a virtual function, can run. None if that is not known.</summary>
/// <param name="IsClosed">False if code out of sight, such as a library's user, could supply another.</param>
public sealed record PossibleTargets(IReadOnlyList<Function> Functions, bool IsClosed)
{
    /// <summary>A call with more targets than this is a general callback.</summary>
    internal const int Most = 12;

    public static PossibleTargets Unknown { get; } = new([], IsClosed: false);
}

/// <summary>Where the program's indirect calls lead, and which of them go to a replaceable allocator.</summary>
public sealed class IndirectCalls
{
    private const int MostAllocators = 6;
    private const int WrapperDepth = 2;
    private const int LargestWrapper = 200;

    private readonly LinkedProgram _program;
    private readonly Dictionary<Call, PossibleTargets> _targets = [];
    private readonly Dictionary<Call, List<Function>> _allocators = [];

    /// <param name="managesMemory">Tells the library's allocators and deallocators.</param>
    public IndirectCalls(LinkedProgram program, Func<Function, bool> managesMemory)
    {
        _program = program;
        List<(Block Block, Call Call)> calls = [.. program.Functions.SelectMany(function => function.Blocks)
            .SelectMany(block => block.Body.OfType<Call>().Where(call => call.Target is null).Select(call => (block, call)))];
        if (calls.Count == 0)
        {
            return;
        }

        var pointers = new FunctionPointers(program);
        var classes = new VirtualCalls(program);

        // A `delete` frees its object whichever destructor it runs, so the executor needs no target for it.
        foreach ((_, Call call) in calls.Where(each => !VirtualCalls.IsDelete(each.Block, each.Call)))
        {
            PossibleTargets targets = classes.TargetsOf(call) ?? pointers.TargetsOf(call);

            // A default that does nothing is there to be replaced.
            if (targets.Functions.Count is > 0 and <= PossibleTargets.Most && (targets.IsClosed || !targets.Functions.All(IsPlaceholder)))
            {
                _targets[call] = targets;
            }
        }

        FindAllocators(calls.ConvertAll(each => each.Call), pointers, managesMemory);
    }

    public PossibleTargets TargetsOf(Call call) => _targets.GetValueOrDefault(call, PossibleTargets.Unknown);

    /// <summary>
    /// What the program ever stores where this call takes its target from, if all of that looks like an allocator.
    /// Whatever else a user stores there must play the same role.
    /// </summary>
    public IReadOnlyList<Function> AllocatorsOf(Call call) => _allocators.TryGetValue(call, out List<Function>? targets) ? targets : [];

    /// <summary>The one target, or the allocator that stands for all: the smallest, as the others usually add debugging to it.</summary>
    public Function? UsualTargetOf(Call call) =>
        AllocatorsOf(call).MinBy(function => function.DefinitionCount) ?? (TargetsOf(call).Functions is [Function only] ? only : null);

    /// <summary>True if a call can pass its arguments to the function. C programs often leave the last ones unused.</summary>
    internal static bool Fits(Function function, Call call) =>
        function.Parameters.Count <= call.Arguments.Length && (call.Type == function.ReturnType || call.Type == IrType.Void)
        && function.Parameters.Select((parameter, index) => parameter.Type == call.Operands[index + 1].Type).All(isSame => isSame);

    /// <summary>A small function that calls nothing and writes nothing.</summary>
    private static bool IsAccessor(Function function) => function.IsDefined && function.DefinitionCount <= LargestWrapper
        && !function.Blocks.SelectMany(block => block.Body).Any(instruction => instruction is Call or Store);

    /// <summary>It only returns a constant, or never returns.</summary>
    private static bool IsPlaceholder(Function function) => function.IsDefined
        && (!function.Blocks.Exists(block => block.Terminator is Return)
            || (function.Blocks is [Block only] && only.Body.TrueForAll(instruction => instruction is Copy or Cast)));

    private void FindAllocators(List<Call> calls, FunctionPointers pointers, Func<Function, bool> managesMemory)
    {
        HashSet<string> allocatorTables = [];
        foreach (Call call in calls.Where(call => pointers.StoredFor(call).Count <= MostAllocators))
        {
            // A stand-in that does nothing, as for testing failures, does not count against the role.
            List<Function> targets = pointers.StoredFor(call).FindAll(function => !IsAccessor(function));
            if (targets.Count > 0 && targets.TrueForAll(function => Wraps(function, managesMemory, WrapperDepth)))
            {
                _allocators[call] = targets;
                allocatorTables.UnionWith(pointers.FieldOf(call) is FieldName field ? [field.Struct] : []);
            }
        }

        // A wrapper that falls back on the heap where its user has set no allocator calls an allocator where one is set.
        foreach (Function wrapper in _program.Functions.Where(function =>
            function is { ReturnType.Kind: TypeKind.Pointer, DefinitionCount: <= LargestWrapper }))
        {
            List<Call> made =
                [.. wrapper.Blocks.SelectMany(block => block.Body).OfType<Call>().Where(call => call.Type.Kind == TypeKind.Pointer)];
            if (made.Find(call => call is { Target: null, Arguments: [{ Type.Kind: TypeKind.Integer }] }) is Call hook
                && made.Exists(call => call.Target is Function target && managesMemory(target))
                && wrapper.Module.Functions.Find(function => function.Name == "malloc" && managesMemory(function)) is Function heap)
            {
                _allocators.TryAdd(hook, [heap]);
            }
        }

        // An allocator's other methods, such as the size of a block, go with it.
        foreach (Call call in calls.Where(call => pointers.FieldOf(call) is FieldName field && allocatorTables.Contains(field.Struct)))
        {
            if (pointers.StoredFor(call) is [Function only] && IsAccessor(only))
            {
                _allocators[call] = [only];
            }
        }
    }

    private bool Wraps(Function function, Func<Function, bool> managesMemory, int depth) =>
        managesMemory(function)
        || (depth > 0 && function.DefinitionCount <= LargestWrapper && function.Blocks.SelectMany(block => block.Body).Any(instruction =>
            instruction is Call { Target: Function target } && Wraps((Function)_program.Resolve(target), managesMemory, depth - 1)));
}
