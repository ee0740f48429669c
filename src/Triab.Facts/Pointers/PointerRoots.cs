using Triab.Ir;

namespace Triab.Facts;

/// <summary>Traces each pointer of a function to the one slot, parameter or global that it is derived from, where there is one.</summary>
public sealed class PointerRoots
{
    private static readonly object Several = new();

    /// <summary>By definition id. Null while nothing has been seen to flow there.</summary>
    private readonly object?[] _roots;
    private readonly Func<Call, Symbol?>? _symbolOf;

    /// <param name="symbolOf">Tells the calls that give the address of one variable, as that behind <c>errno</c> does.</param>
    public PointerRoots(Function function, Func<Call, Symbol?>? symbolOf = null)
    {
        _symbolOf = symbolOf;
        _roots = new object?[function.DefinitionCount];
        function.Parameters.ForEach(parameter => _roots[parameter.Id] = parameter);
        List<Instruction> instructions =
            [.. new ControlFlowGraph(function).ReversePostorder().SelectMany(at => function.Blocks[at].Instructions)];
        List<Instruction> pointers = instructions.FindAll(instruction => instruction.Type.Kind == TypeKind.Pointer);
        for (bool changed = true; changed;)
        {
            changed = false;
            foreach (Instruction pointer in pointers)
            {
                object? root = Join(_roots[pointer.Id], Derive(pointer));
                changed |= root != _roots[pointer.Id];
                _roots[pointer.Id] = root;
            }
        }

        instructions.ForEach(NoteUses);
    }

    /// <summary>Roots whose address is stored, returned, or mixed with another, so that a pointer of no known root may hold it.</summary>
    public HashSet<object> Lost { get; } = [];

    /// <summary>Roots whose address is compared with that of something else.</summary>
    public HashSet<object> Compared { get; } = [];

    public List<(object Root, Call Call, int Argument)> Passed { get; } = [];

    /// <summary>
    /// A <see cref="StackSlot"/>, a <see cref="Parameter"/>, a <see cref="Symbol"/>, or null if the pointer may be anything.
    /// </summary>
    public object? Of(Value pointer) => pointer.Type.Kind == TypeKind.Pointer && Flow(pointer) is var root && root != Several ? root : null;

    private static object? Join(object? first, object? second) =>
        first is null || first == second ? second : second is null ? first : Several;

    private object? Flow(Value value) => value switch
    {
        Definition definition => _roots[definition.Id],
        SymbolAddress address => address.Symbol,
        Constant { Value: 0 } or Undefined => null,
        _ => Several,
    };

    private object? Derive(Instruction pointer) => pointer switch
    {
        StackSlot => pointer,
        Call call => _symbolOf?.Invoke(call) ?? Several,
        Copy copy => Flow(copy.Source),

        // An offset from null can be any address.
        Offset offset => Flow(offset.Base) ?? Several,
        Select select => Join(Flow(select.WhenTrue), Flow(select.WhenFalse)),
        Phi phi => phi.Operands.Select(Flow).Aggregate(Join),
        _ => Several,
    };

    private void NoteUses(Instruction user)
    {
        for (int index = 0; index < user.Operands.Length; index++)
        {
            Value operand = user.Operands[index];
            if ((operand is SymbolAddress address ? address.Symbol : Of(operand)) is not { } root)
            {
                continue;
            }

            switch (user.UseOf(operand))
            {
                case PointerUse.Accessed:
                case PointerUse.Passed when index == 0:
                case PointerUse.Copied or PointerUse.Offset when Of(user) == root:
                case PointerUse.Compared when user.Operands[1 - index] is Constant { Value: 0 } || Of(user.Operands[1 - index]) == root:
                    break;
                case PointerUse.Compared:
                    Compared.Add(root);
                    break;
                case PointerUse.Passed:
                    Passed.Add((root, (Call)user, index - 1));
                    break;
                default:
                    Lost.Add(root);
                    break;
            }
        }
    }
}
