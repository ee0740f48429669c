namespace Triab.Ir.Passes.Promotion;

/// <summary>A snapshot of who uses each value of a numbered function, and of the block that each instruction is in.</summary>
internal sealed class UseIndex
{
    private readonly List<Instruction>?[] _users;
    private readonly Block[] _blocks;

    public UseIndex(Function function)
    {
        _users = new List<Instruction>?[function.DefinitionCount];
        _blocks = new Block[function.DefinitionCount];
        foreach (Block block in function.Blocks)
        {
            foreach (Instruction instruction in block.Instructions)
            {
                _blocks[instruction.Id] = block;
                foreach (Definition operand in instruction.Operands.OfType<Definition>())
                {
                    List<Instruction> users = _users[operand.Id] ??= [];
                    if (users.Count == 0 || users[^1] != instruction)
                    {
                        users.Add(instruction);
                    }
                }
            }
        }
    }

    public IReadOnlyList<Instruction> UsersOf(Definition value) => _users[value.Id] ?? (IReadOnlyList<Instruction>)[];

    public Block BlockOf(Instruction instruction) => _blocks[instruction.Id];

    /// <summary>Looks through assignments and through casts from one pointer type to another.</summary>
    public static Value Original(Value value)
    {
        while (value is Copy or Cast { Type.Kind: TypeKind.Pointer, Source.Type.Kind: TypeKind.Pointer })
        {
            value = ((Instruction)value).Operands[0];
        }

        return value;
    }
}
