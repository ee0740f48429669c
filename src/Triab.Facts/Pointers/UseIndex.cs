using Triab.Ir;

namespace Triab.Facts;

/// <summary>A snapshot of who uses each value of a numbered function, and of the block that each instruction is in.</summary>
public sealed class UseIndex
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

    /// <summary>The one walk from a pointer to all that is made from it, breadth first and whatever the control flow.</summary>
    /// <param name="visit">Is given each user with the pointer that it takes, and tells whether to follow the user's result too.</param>
    internal void Follow(Definition root, Func<Instruction, Definition, bool> visit)
    {
        HashSet<Definition> derived = [root];
        var work = new Queue<Definition>([root]);
        while (work.TryDequeue(out Definition? pointer))
        {
            foreach (Instruction user in UsersOf(pointer))
            {
                if (visit(user, pointer) && derived.Add(user))
                {
                    work.Enqueue(user);
                }
            }
        }
    }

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
