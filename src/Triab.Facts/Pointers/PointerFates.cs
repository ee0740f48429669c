using Triab.Ir;

namespace Triab.Facts;

/// <summary>Where a pointer can go, whatever the control flow.</summary>
public sealed class Fate
{
    /// <summary>The stores that put it in memory.</summary>
    public HashSet<FateStore> Stores { get; } = [];

    public bool IsReturned { get; set; }

    public bool IsFreed { get; set; }

    /// <summary>A callee may hold on to it.</summary>
    public bool IsKept { get; set; }
}

/// <summary>Whether a modelled function returns a new block, and which argument it frees.</summary>
public readonly record struct LibraryRole(bool Allocates, int? Frees);

/// <summary>Follows pointers through the uses of their values and through a few levels of calls, with no symbolic execution.</summary>
/// <remarks>This asks who owns a block, so the address of a field is not followed. <see cref="Escapes"/> gives the sound answer.</remarks>
public sealed class PointerFates(LinkedProgram program, IndirectCalls calls, Func<Function, LibraryRole?> roleOf)
{
    private const int DeepestCall = 5;

    private readonly Dictionary<(Function, int Parameter, int Depth), Fate> _ofParameters = [];
    private readonly Dictionary<(Function, int Depth), bool> _makers = [];

    public static Value Strip(Value value)
    {
        while (value is Copy or Cast)
        {
            value = ((Instruction)value).Operands[0];
        }

        return value;
    }

    /// <summary>What the values can be, seen through copies, casts and phis.</summary>
    public static IEnumerable<Value> SourcesOf(IEnumerable<Value> values)
    {
        HashSet<Value> seen = [.. values.Select(Strip)];
        var pending = new Stack<Value>(seen);
        while (pending.TryPop(out Value? value))
        {
            foreach (Value operand in value is Phi phi ? phi.Operands.Select(Strip).Where(seen.Add) : [])
            {
                pending.Push(operand);
            }
        }

        return seen.Where(value => value is not Phi);
    }

    /// <param name="node">Of the function's <see cref="FateGraph"/>.</param>
    internal Fate Of(Function function, int node) => Follow(function, node, DeepestCall);

    /// <summary>True if the call gives null or a new block that nothing else points at.</summary>
    internal bool MakesBlock(Function caller, FateCall call) => MakesBlock(caller, call, DeepestCall);

    private Function? CalleeOf(Function caller, FateCall call) =>
        call.Target is Function target ? (Function)program.Resolve(target) : calls.UsualTargetOf(caller, call.At);

    private bool MakesBlock(Function caller, FateCall call, int depth)
    {
        if (CalleeOf(caller, call) is not { ReturnType.Kind: TypeKind.Pointer } callee)
        {
            return false;
        }

        if (roleOf(callee) is LibraryRole role)
        {
            return role.Allocates;
        }

        if (!_makers.TryGetValue((callee, depth), out bool makes))
        {
            FateCall[] results = callee.IsDefined ? program.Facts.Of(callee).Fates.Results : [];
            bool IsNew(FateCall inner) => MakesBlock(callee, inner, depth - 1)
                && Follow(callee, inner.Result, depth - 1) is { Stores.Count: 0, IsKept: false };
            _makers[(callee, depth)] = makes = depth > 0 && results.Length > 0 && Array.TrueForAll(results, IsNew);
        }

        return makes;
    }

    private Fate Follow(Function function, int root, int depth)
    {
        FateGraph graph = program.Facts.Of(function).Fates;
        var fate = new Fate();
        HashSet<int> seen = [root];
        var pending = new Stack<int>([root]);
        while (pending.TryPop(out int number))
        {
            FateNode node = graph[number];
            fate.Stores.UnionWith(node.Stores);
            fate.IsReturned |= node.IsReturned;
            fate.IsKept |= node.IsOpaque;
            foreach (FatePassing passing in node.Passings)
            {
                if (PassTo(CalleeOf(function, passing.Call), passing, fate, depth) && seen.Add(passing.Call.Result))
                {
                    pending.Push(passing.Call.Result);
                }
            }
        }

        return fate;
    }

    /// <summary>True if the call may return the pointer.</summary>
    private bool PassTo(Function? callee, FatePassing passing, Fate fate, int depth)
    {
        int argument = passing.Argument;
        if (callee is not null && roleOf(callee) is LibraryRole role)
        {
            fate.IsFreed |= role.Frees == argument;
            return false;
        }

        if (passing.OnlyReads || argument >= callee?.Parameters.Count)
        {
            return false;
        }

        if (callee is not { IsDefined: true } || depth == 0)
        {
            fate.IsKept = true;
            return false;
        }

        if (!_ofParameters.TryGetValue((callee, argument, depth), out Fate? inner))
        {
            int node = program.Facts.Of(callee).Fates.Parameters[argument];
            _ofParameters[(callee, argument, depth)] = inner = Follow(callee, node, depth - 1);
        }

        fate.IsFreed |= inner.IsFreed;
        fate.IsKept |= inner.IsKept || inner.Stores.Count > 0;
        return inner.IsReturned;
    }
}
