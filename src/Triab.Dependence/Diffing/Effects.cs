using Triab.Facts;
using Triab.Ir;

namespace Triab.Dependence.Diffing;

internal enum Effect
{
    None,
    Reads,

    /// <summary>May also do input and output, make a choice, throw, or end the program.</summary>
    Writes,
}

/// <summary>The slots of a function that nothing else can see or tell from one another, so that each is a memory of its own.</summary>
internal sealed class PrivateSlots
{
    private readonly PointerRoots _roots;

    public PrivateSlots(Function function)
    {
        _roots = new PointerRoots(function);
        HashSet<object> seen =
            [.. _roots.Lost, .. _roots.Compared, .. _roots.Passed.Where(use => !IsTransfer(use.Call)).Select(use => use.Root)];
        seen.UnionWith(function.Blocks.SelectMany(block => block.Body)
            .Where(each =>
                each is Load { IsVolatile: true } or Load { IsAtomic: true } or Store { IsVolatile: true } or Store { IsAtomic: true })
            .Select(access => _roots.Of(access.Operands[0])).OfType<object>());
        All = [.. function.Blocks[0].Body.OfType<StackSlot>().Where(slot => slot.Count is Constant && !seen.Contains(slot))];
    }

    public HashSet<StackSlot> All { get; }

    /// <summary>A plain <c>memcpy</c>, <c>memmove</c> or <c>memset</c> of a known size: one load and one store.</summary>
    public static bool IsTransfer(Call call) =>
        call.Arguments is [_, _, Constant { Value: > 0 }, Constant { Value: 0 }]
        && call.Target?.Name.Split('.') is ["llvm", "memcpy" or "memmove" or "memset", ..];

    public StackSlot? Holding(Value address) => _roots.Of(address) is StackSlot slot && All.Contains(slot) ? slot : null;

    public bool IsConstant(Value address) => _roots.Of(address) is Global { IsConstant: true };

    /// <summary>What an access at this address does to the memory that others can change or see.</summary>
    public Effect OfAccess(Value address, Effect access) =>
        Holding(address) is not null || (access == Effect.Reads && IsConstant(address)) ? Effect.None : access;
}

/// <summary>What a call may do to memory, for the functions of one version.</summary>
internal sealed class Effects(Func<Symbol, Symbol?> definitionOf)
{
    /// <summary>Calls deeper than this, and recursive ones, count as writing.</summary>
    private const int MaxDepth = 64;

    private readonly Dictionary<Function, Effect> _known = [];
    private int _depth;

    /// <summary>The effect on all memory but the private slots.</summary>
    public Effect Of(Instruction instruction, Block block, PrivateSlots slots) => instruction switch
    {
        Load { IsVolatile: false, IsAtomic: false } load => slots.OfAccess(load.Address, Effect.Reads),
        Store { IsVolatile: false, IsAtomic: false } store => slots.OfAccess(store.Address, Effect.Writes),
        Call call when block.Terminator is AfterCall && block.Body[^1] == call => Effect.Writes,
        Call call when PrivateSlots.IsTransfer(call) => (Effect)Math.Max(
            (int)slots.OfAccess(call.Arguments[0], Effect.Writes),
            (int)(call.Arguments[1].Type.Kind == TypeKind.Pointer ? slots.OfAccess(call.Arguments[1], Effect.Reads) : Effect.None)),
        Call call => OfCall(call),
        StackSlot slot => block.Index == 0 && slot.Count is Constant ? Effect.None : Effect.Writes,
        Load or Store or LandingPad or Unknown { IsPure: false } or Choice or IndirectJump or AfterCall or Resume or Unreachable =>
            Effect.Writes,
        _ => Effect.None,
    };

    private Effect OfCall(Call call)
    {
        if (call.Target is not { } target || target.Linkage == Linkage.Weak)
        {
            return Effect.Writes;
        }

        if (definitionOf(target) is Function definition)
        {
            return definition.IsDefined ? OfBody(definition) : OfDeclaration(call, definition);
        }

        return Effect.Writes;
    }

    private static Effect OfDeclaration(Call call, Function callee)
    {
        const FunctionTraits Harmless = FunctionTraits.ReadOnly | FunctionTraits.NoThrow;
        if (((call.Traits | callee.Traits) & (Harmless | FunctionTraits.NoReturn | FunctionTraits.ReturnsTwice)) != Harmless)
        {
            return Effect.Writes;
        }

        bool isArithmetic = callee.Name.StartsWith("llvm.", StringComparison.Ordinal) && call.Arguments.Length > 0
            && call.Operands.Skip(1).All(argument => argument.Type.Kind is TypeKind.Integer or TypeKind.Float);
        return isArithmetic ? Effect.None : Effect.Reads;
    }

    private Effect OfBody(Function function)
    {
        if (_known.TryGetValue(function, out Effect effect))
        {
            return effect;
        }

        if (_depth == MaxDepth || function.Linkage == Linkage.Weak)
        {
            return Effect.Writes;
        }

        _known[function] = Effect.Writes;
        _depth++;
        var slots = new PrivateSlots(function);
        foreach (Block block in function.Blocks.TakeWhile(_ => effect != Effect.Writes))
        {
            effect = block.Instructions.Select(instruction => Of(instruction, block, slots)).Append(effect).Max();
        }

        _depth--;
        return _known[function] = effect;
    }
}
