using Triab.Ir;

namespace Triab.Facts;

/// <summary>Where a pointer can go, whatever the control flow.</summary>
public sealed class Fate
{
    /// <summary>The stores that put it in memory.</summary>
    public List<Store> Stores { get; } = [];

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

    private readonly Dictionary<Function, UseIndex> _indexes = [];
    private readonly Dictionary<(Parameter, int Depth), Fate> _ofParameters = [];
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

    public Fate Of(Function function, Value pointer) => Follow(function, pointer, DeepestCall);

    /// <summary>True if the call gives null or a new block that nothing else points at.</summary>
    public bool MakesBlock(Call call) => MakesBlock(call, DeepestCall);

    public IEnumerable<Instruction> UsersOf(Function function, Value value) =>
        value is Definition { Type.Kind: TypeKind.Pointer } pointer ? IndexOf(function).UsersOf(pointer) : [];

    private UseIndex IndexOf(Function function) =>
        _indexes.TryGetValue(function, out UseIndex? index) ? index : _indexes[function] = new UseIndex(function);

    private Function? CalleeOf(Call call) =>
        call.Target is Function target ? (Function)program.Resolve(target) : calls.UsualTargetOf(call);

    private bool MakesBlock(Call call, int depth)
    {
        if (CalleeOf(call) is not { ReturnType.Kind: TypeKind.Pointer } callee)
        {
            return false;
        }

        if (roleOf(callee) is LibraryRole role)
        {
            return role.Allocates;
        }

        if (!_makers.TryGetValue((callee, depth), out bool makes))
        {
            List<Value> results = ResultsOf(callee);
            bool IsNew(Value result) => result is Call inner && MakesBlock(inner, depth - 1)
                && Follow(callee, inner, depth - 1) is { Stores: [], IsKept: false };
            _makers[(callee, depth)] = makes = depth > 0 && results.Count > 0 && results.TrueForAll(IsNew);
        }

        return makes;
    }

    /// <summary>What a function can return, apart from null.</summary>
    private static List<Value> ResultsOf(Function function)
    {
        IEnumerable<Value> results = function.Blocks.Select(block => (block.Terminator as Return)?.Result).OfType<Value>();
        return [.. SourcesOf(results).Where(value => value is not (Constant { Value: 0 } or Undefined))];
    }

    private Fate Follow(Function function, Value pointer, int depth)
    {
        var fate = new Fate();
        if (pointer is Definition { Type.Kind: TypeKind.Pointer } root)
        {
            IndexOf(function).Follow(root, (user, value) =>
            {
                PointerUse use = user.UseOf(value);
                fate.Stores.AddRange(use == PointerUse.Stored ? [(Store)user] : []);
                fate.IsReturned |= use == PointerUse.Returned;
                fate.IsKept |= use == PointerUse.Opaque;
                bool isPassedOn = user is Call call ? PassTo(call, value, fate, depth) : use == PointerUse.Copied;
                return isPassedOn && user.Type.Kind == TypeKind.Pointer;
            });
        }

        return fate;
    }

    /// <summary>True if the call may return the pointer.</summary>
    private bool PassTo(Call call, Value pointer, Fate fate, int depth)
    {
        int argument = call.Arguments.IndexOf(pointer);
        Function? callee = CalleeOf(call);
        if (callee is not null && roleOf(callee) is LibraryRole role)
        {
            fate.IsFreed |= role.Frees == argument;
            return false;
        }

        if (argument < 0 || argument >= callee?.Parameters.Count || Prototypes.OnlyReads(call, argument))
        {
            return false;
        }

        if (callee is not { IsDefined: true } || depth == 0)
        {
            fate.IsKept = true;
            return false;
        }

        Parameter parameter = callee.Parameters[argument];
        if (!_ofParameters.TryGetValue((parameter, depth), out Fate? inner))
        {
            _ofParameters[(parameter, depth)] = inner = Follow(callee, parameter, depth - 1);
        }

        fate.IsFreed |= inner.IsFreed;
        fate.IsKept |= inner.IsKept || inner.Stores.Count > 0;
        return inner.IsReturned;
    }
}
