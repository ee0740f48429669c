using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>What is done with a pointer and with all that is derived from it.</summary>
public sealed class PointerUses
{
    /// <summary>The first use that may keep the pointer, or that is not understood.</summary>
    public Instruction? Escape { get; internal set; }

    /// <summary>The escape is a call that may free the block, and does not merely keep it.</summary>
    public bool MayBeFreedByCallee { get; internal set; }

    public Return? Returned { get; internal set; }

    public List<Call> Frees { get; } = [];

    /// <summary>The other calls that it is passed to.</summary>
    public List<Call> Borrowers { get; } = [];
}

/// <summary>Follows pointers forward through a module in SSA form. Any use that is not known to be harmless is an escape.</summary>
/// <remarks>
/// A callee is summarised for each parameter. Summaries start as "only borrows it" and get worse until nothing changes,
/// which takes at most two changes each and gets recursive callees right.
/// </remarks>
public sealed class Escapes(Module module)
{
    /// <summary>What <c>malloc</c> promises on the targets that promise most.</summary>
    public const int HeapAlignment = 16;

    // A call of a weak alias is read as a call of its target, though the linker may send it elsewhere.
    private readonly HashSet<Function?> _weaklyAliased =
    [
        .. module.Functions.Where(function => function is { Linkage: Linkage.Weak, Blocks: [{ Body: [Call { InputLine: 0 }] }] })
            .Select(alias => ((Call)alias.Blocks[0].Body[0]).Target),
    ];

    private readonly Dictionary<Function, UseIndex> _indexes = [];
    private readonly Dictionary<Parameter, Summary> _summaries = [];
    private readonly Queue<Summary> _stale = [];

    private enum Effect
    {
        Borrows,
        MayReturn,
        MayKeep,
        MayFree,
    }

    public UseIndex IndexOf(Function function) =>
        _indexes.TryGetValue(function, out UseIndex? index) ? index : _indexes[function] = new UseIndex(function);

    /// <summary>Uses for which <paramref name="runs"/> is false are passed over.</summary>
    public PointerUses Follow(Function function, Call allocation, Func<Instruction, bool> runs)
    {
        while (true)
        {
            PointerUses uses = Walk(function, allocation, runs, asker: null);
            if (_stale.Count == 0)
            {
                return uses;
            }

            while (_stale.TryDequeue(out Summary? summary))
            {
                Update(summary);
            }
        }
    }

    /// <summary>Whether an address is only tested for alignment, or subtracted from another in the same block.</summary>
    private static bool IsHarmlessNumber(Instruction address, Definition root, UseIndex index)
    {
        var work = new Stack<Instruction>([address]);
        while (work.TryPop(out Instruction? number))
        {
            foreach (Instruction user in index.UsersOf(number))
            {
                if (user is Copy)
                {
                    work.Push(user);
                }
                else if (user is not Binary binary || !(IsAlignmentTest(binary) || IsDistance(binary)))
                {
                    return false;
                }
            }
        }

        return true;

        static bool IsAlignmentTest(Binary binary) => binary
            is { Operator: BinaryOperator.And, Right: Constant { Value: >= 0 and < HeapAlignment } }
            or { Operator: BinaryOperator.UnsignedRemainder, Right: Constant { Value: 2 or 4 or 8 or HeapAlignment } };

        bool IsDistance(Binary binary) => binary.Operator == BinaryOperator.Subtract && binary.Operands.All(operand =>
            UseIndex.Original(operand) is Cast { Source.Type.Kind: TypeKind.Pointer } cast && PointsOnlyInto(cast.Source, root));
    }

    private static bool PointsOnlyInto(Value pointer, Definition root)
    {
        HashSet<Value> seen = [root];
        var work = new Stack<Value>([pointer]);
        while (work.TryPop(out Value? next))
        {
            Value value = UseIndex.Original(next);
            Value[]? sources = value switch
            {
                _ when !seen.Add(value) => [],
                Offset offset => [offset.Base],
                Phi phi => phi.Operands,
                Select select => [select.WhenTrue, select.WhenFalse],
                Call call when ReturnsOnlyIntoFirstArgument(call) => [call.Arguments[0]],
                _ => null,
            };
            if (sources is null)
            {
                return false;
            }

            Array.ForEach(sources, work.Push);
        }

        return true;
    }

    private static bool ReturnsOnlyIntoFirstArgument(Call call) => call.Arguments.Length > 0 && LibraryCalls.RowOf(call) is { } row
        && (row.UseOf(call, 0) & (ArgumentUse.Returns | ArgumentUse.Follows)) == ArgumentUse.Returns
        && !row.Effects.Any(effect => effect is LibraryEffect.ReturnStatic or LibraryEffect.Allocate);

    private void Update(Summary summary)
    {
        PointerUses uses = Walk(summary.Function, summary.Parameter, _ => true, summary);
        Effect effect = uses.Frees.Count > 0 ? Effect.MayFree
            : uses.Escape is not null ? Effect.MayKeep
            : uses.Returned is not null ? Effect.MayReturn
            : Effect.Borrows;
        if (effect > summary.Effect)
        {
            summary.Effect = effect;
            foreach (Summary asker in summary.Askers)
            {
                _stale.Enqueue(asker);
            }
        }
    }

    private PointerUses Walk(Function function, Definition root, Func<Instruction, bool> runs, Summary? asker)
    {
        UseIndex index = IndexOf(function);
        var uses = new PointerUses();
        index.Follow(root, (user, pointer) => uses.Escape is null && runs(user)
            && (user is Call call ? Passes(call, pointer, uses, asker) : Derives(user, pointer, root, index, uses)));
        return uses;
    }

    /// <summary>Records what an instruction does with a pointer, and tells whether its result may point into the same block.</summary>
    private static bool Derives(Instruction user, Definition pointer, Definition root, UseIndex index, PointerUses uses)
    {
        switch (user.UseOf(pointer))
        {
            case PointerUse.Copied or PointerUse.Offset:
                return true;
            case PointerUse.Accessed or PointerUse.Compared:
            case PointerUse.MadeInteger when IsHarmlessNumber(user, root, index):
                break;
            case PointerUse.Returned:
                uses.Returned ??= (Return)user;
                break;
            default:
                uses.Escape = user;
                break;
        }

        return false;
    }

    /// <summary>Like <see cref="Derives"/>, for a call.</summary>
    private bool Passes(Call call, Definition pointer, PointerUses uses, Summary? asker)
    {
        if (LibraryCalls.IsFree(call))
        {
            uses.Frees.Add(call);
            return false;
        }

        uses.Borrowers.Add(call);
        Effect worst = call.Callee == pointer ? Effect.MayKeep : Effect.Borrows;
        for (int position = 0; position < call.Arguments.Length; position++)
        {
            Effect effect = call.Arguments[position] == pointer ? EffectOf(call, position, asker) : Effect.Borrows;
            worst = effect > worst ? effect : worst;
        }

        if (worst > Effect.MayReturn)
        {
            (uses.Escape, uses.MayBeFreedByCallee) = (call, worst == Effect.MayFree);
        }

        return worst == Effect.MayReturn;
    }

    private Effect EffectOf(Call call, int position, Summary? asker)
    {
        if (position < call.ArgumentTraits.Count && call.ArgumentTraits[position].HasFlag(ParameterTraits.ByValue))
        {
            return Effect.Borrows;
        }

        if (LibraryCalls.RowOf(call) is { } row)
        {
            ArgumentUse use = row.UseOf(call, position);
            return !row.Borrows(call, position) || row.NeedsHeapBlock ? (row.Replaces == position ? Effect.MayFree : Effect.MayKeep)
                : use.HasFlag(ArgumentUse.Returns) ? Effect.MayReturn
                : Effect.Borrows;
        }

        // The linker may replace a weak definition, and a call that does not fit the prototype may put the pointer anywhere.
        if (call.Target is not { IsDefined: true, Linkage: not Linkage.Weak } callee
            || position >= callee.Parameters.Count || !Fits(call, callee))
        {
            return Effect.MayKeep;
        }

        Parameter parameter = callee.Parameters[position];
        if (!_summaries.TryGetValue(parameter, out Summary? summary))
        {
            _summaries[parameter] = summary = new Summary(callee, parameter);
            summary.Effect = IsOpaque(callee) ? Effect.MayKeep : Effect.Borrows;
            _stale.Enqueue(summary);
        }

        if (asker is not null)
        {
            summary.Askers.Add(asker);
        }

        return summary.Effect;
    }

    private static bool Fits(Call call, Function callee) =>
        call.Type == callee.ReturnType && call.Arguments.Length >= callee.Parameters.Count
        && callee.Parameters.Zip(call.Operands.Skip(1)).All(pair => pair.First.Type == pair.Second.Type);

    /// <summary>Values may flow where the graph does not show: round a <c>setjmp</c>, or into a naked function's assembly.</summary>
    private bool IsOpaque(Function callee) =>
        _weaklyAliased.Contains(callee)
        || callee.Blocks.SelectMany(block => block.Body).OfType<Call>().Any(LibraryCalls.ReturnsTwice)
        || (callee.Blocks is [{ Terminator: Unreachable } only] && only.Body.Exists(each => each is Unknown));

    private sealed class Summary(Function function, Parameter parameter)
    {
        public Function Function => function;

        public Parameter Parameter => parameter;

        public Effect Effect { get; set; }

        /// <summary>The summaries that were computed from this one.</summary>
        public HashSet<Summary> Askers { get; } = [];
    }
}
