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
    private readonly Dictionary<(Function?, int At), PossibleTargets> _targets = [];
    private readonly Dictionary<(Function?, int At), List<Function>> _allocators = [];

    /// <param name="managesMemory">Tells the library's allocators and deallocators.</param>
    public IndirectCalls(LinkedProgram program, Func<Function, bool> managesMemory)
    {
        _program = program;
        List<(Function Caller, IndirectSite Site)> calls =
            [.. program.Functions.SelectMany(function => program.Facts.Of(function).IndirectSites, (function, site) => (function, site))];
        if (calls.Count == 0)
        {
            return;
        }

        var pointers = new FunctionPointers(program);
        var classes = new VirtualCalls(program);

        // A `delete` frees its object whichever destructor it runs, so the executor needs no target for it.
        foreach ((Function caller, IndirectSite site) in calls.Where(each => !each.Site.IsDelete))
        {
            PossibleTargets targets = classes.TargetsOf(caller, site) ?? pointers.TargetsOf(caller, site);

            // A default that does nothing is there to be replaced.
            if (targets.Functions.Count is > 0 and <= PossibleTargets.Most && (targets.IsClosed || !targets.Functions.All(IsPlaceholder)))
            {
                _targets[(caller, site.At)] = targets;
            }
        }

        FindAllocators(calls, pointers, managesMemory);
    }

    public PossibleTargets TargetsOf(Call call) => TargetsOf(call.Caller, call.Id);

    public PossibleTargets TargetsOf(Function? caller, int at) => _targets.GetValueOrDefault((caller, at), PossibleTargets.Unknown);

    /// <summary>
    /// What the program ever stores where this call takes its target from, if all of that looks like an allocator.
    /// Whatever else a user stores there must play the same role.
    /// </summary>
    public IReadOnlyList<Function> AllocatorsOf(Call call) => AllocatorsOf(call.Caller, call.Id);

    public IReadOnlyList<Function> AllocatorsOf(Function? caller, int at) =>
        _allocators.TryGetValue((caller, at), out List<Function>? targets) ? targets : [];

    /// <summary>The one target, or the allocator that stands for all: the smallest, as the others usually add debugging to it.</summary>
    public Function? UsualTargetOf(Call call) => UsualTargetOf(call.Caller, call.Id);

    public Function? UsualTargetOf(Function? caller, int at) => AllocatorsOf(caller, at).MinBy(function => function.DefinitionCount)
        ?? (TargetsOf(caller, at).Functions is [Function only] ? only : null);

    private bool Has(Function function, FunctionRoles role) => function.IsDefined && _program.Facts.Of(function).Roles.HasFlag(role);

    private bool IsAccessor(Function function) => function.DefinitionCount <= LargestWrapper && Has(function, FunctionRoles.Inert);

    private bool IsPlaceholder(Function function) => Has(function, FunctionRoles.Placeholder);

    private IEnumerable<Function> CalleesOf(Function function) =>
        function.IsDefined ? _program.Facts.Of(function).Mentions.Select(mention => mention.Callee).OfType<Function>() : [];

    private void FindAllocators(List<(Function, IndirectSite)> calls, FunctionPointers pointers, Func<Function, bool> managesMemory)
    {
        HashSet<string> allocatorTables = [];
        foreach ((Function caller, IndirectSite site) in calls)
        {
            // A stand-in that does nothing, as for testing failures, does not count against the role.
            List<Function> stored = pointers.StoredFor(caller, site);
            List<Function> targets = stored.Count <= MostAllocators ? stored.FindAll(function => !IsAccessor(function)) : [];
            if (targets.Count > 0 && targets.TrueForAll(function => Wraps(function, managesMemory, WrapperDepth)))
            {
                _allocators[(caller, site.At)] = targets;
                allocatorTables.UnionWith(pointers.FieldOf(site) is FieldName field ? [field.Struct] : []);
            }
        }

        // A wrapper that falls back on the heap where its user has set no allocator calls an allocator where one is set.
        foreach (Function wrapper in _program.Functions.Where(function =>
            function is { ReturnType.Kind: TypeKind.Pointer, DefinitionCount: <= LargestWrapper }))
        {
            IndirectSite[] sites = _program.Facts.Of(wrapper).IndirectSites;
            if (Array.Find(sites, site => site is { Result.Kind: TypeKind.Pointer, Arguments: [{ Kind: TypeKind.Integer }] }) is { } hook
                && CalleesOf(wrapper).Any(callee => callee.ReturnType.Kind == TypeKind.Pointer && managesMemory(callee))
                && wrapper.Module.Functions.Find(function => function.Name == "malloc" && managesMemory(function)) is Function heap)
            {
                _allocators.TryAdd((wrapper, hook.At), [heap]);
            }
        }

        // An allocator's other methods, such as the size of a block, go with it.
        foreach ((Function caller, IndirectSite site) in calls)
        {
            if (pointers.FieldOf(site) is FieldName field && allocatorTables.Contains(field.Struct)
                && pointers.StoredFor(caller, site) is [Function only] && IsAccessor(only))
            {
                _allocators[(caller, site.At)] = [only];
            }
        }
    }

    private bool Wraps(Function function, Func<Function, bool> managesMemory, int depth) =>
        managesMemory(function) || (depth > 0 && function.DefinitionCount <= LargestWrapper
            && CalleesOf(function).Any(callee => Wraps((Function)_program.Resolve(callee), managesMemory, depth - 1)));
}
