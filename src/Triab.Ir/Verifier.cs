using Triab.Graphs;
using Triab.Ir.Passes;

namespace Triab.Ir;

/// <summary>Checks the rules that every pass may rely on, and collects all breaches.</summary>
/// <remarks>
/// <list type="bullet">
/// <item>Blocks and definitions are numbered densely, in order.</item>
/// <item>The entry has no predecessor, every block is reachable, and predecessor lists match the terminators.</item>
/// <item>A phi has one operand per edge. A body holds no phi and no terminator.</item>
/// <item>Each definition belongs to the function and dominates its uses; a phi uses its operand at the end of the predecessor.</item>
/// <item>Operands have the types that their instructions need.</item>
/// </list>
/// </remarks>
public static class Verifier
{
    /// <param name="allowUnreachable">For what a reader gives, before any pass has run.</param>
    public static List<string> Check(Module module, bool allowUnreachable = false) =>
        [.. module.Functions.SelectMany(function => Check(function, allowUnreachable))];

    public static List<string> Check(Function function, bool allowUnreachable = false)
    {
        List<string> errors = function.IsDefined ? [.. CheckNumbering(function)] : [];

        // The other checks index by these numbers.
        if (function.IsDefined && errors.Count == 0)
        {
            DominatorTree dominators = new ControlFlowGraph(function).Dominators();
            errors.AddRange(CheckEdges(function));
            errors.AddRange(function.Blocks
                .Where(block => !allowUnreachable && !dominators.IsReachable(block.Index))
                .Select(block => $"{block} is unreachable"));
            errors.AddRange(FindUsesBeforeDefinition(function, dominators)
                .Select(user => $"an operand of v{user.Id} is not defined on every path to it"));
            errors.AddRange(function.Blocks
                .SelectMany(block => block.Instructions.Where(instruction => !IsWellFormed(instruction, block, function)))
                .Select(instruction => $"v{instruction.Id} ({instruction.Opcode}) has operands of the wrong number or type"));
        }

        return errors.ConvertAll(error => $"{function.Name}: {error}");
    }

    /// <summary>The first reachable instruction with an operand that does not dominate it. Readers use this to refuse such input.</summary>
    public static Instruction? FindUseBeforeDefinition(Function function) =>
        FindUsesBeforeDefinition(function, new ControlFlowGraph(function).Dominators()).FirstOrDefault();

    private static IEnumerable<string> CheckNumbering(Function function)
    {
        IEnumerable<Definition> definitions =
            function.Parameters.Concat<Definition>(function.Blocks.SelectMany(block => block.Instructions));
        if (!definitions.Select(definition => definition.Id).SequenceEqual(Enumerable.Range(0, function.DefinitionCount))
            || !function.Blocks.Select(block => block.Index).SequenceEqual(Enumerable.Range(0, function.Blocks.Count)))
        {
            yield return "blocks or definitions are not numbered in order";
        }

        HashSet<Block> blocks = [.. function.Blocks];
        foreach (Block block in function.Blocks.Where(block => !block.Successors.Concat(block.Predecessors).All(blocks.Contains)))
        {
            yield return $"{block} has an edge to or from a block outside the function";
        }
    }

    private static IEnumerable<string> CheckEdges(Function function)
    {
        Digraph reversed = Digraph.Reverse(new ControlFlowGraph(function));
        if (function.Blocks[0].Predecessors.Count > 0)
        {
            yield return "the entry has a predecessor";
        }

        foreach (Block block in function.Blocks)
        {
            if (!block.Predecessors.Select(source => source.Index).Order().SequenceEqual(reversed.Successors(block.Index).ToArray()))
            {
                yield return $"the predecessors of {block} are not the blocks that lead to it";
            }

            if (block.Body.Exists(instruction => instruction is Phi or Terminator))
            {
                yield return $"{block} has a phi or a terminator in its body";
            }
        }
    }

    private static List<Instruction> FindUsesBeforeDefinition(Function function, DominatorTree dominators)
    {
        var homes = new (Definition? Definition, int Block)[function.DefinitionCount];
        function.Parameters.ForEach(parameter => homes[parameter.Id] = (parameter, ControlFlowGraph.Entry));
        foreach (Block block in function.Blocks)
        {
            foreach (Instruction instruction in new BlockWalk(block))
            {
                homes[instruction.Id] = (instruction, block.Index);
            }
        }

        var users = new List<Instruction>();
        foreach (Block block in function.Blocks)
        {
            foreach (Instruction user in new BlockWalk(block))
            {
                for (int index = 0; index < user.Operands.Length; index++)
                {
                    bool isOnEdge = user.Opcode == Opcode.Phi && index < block.Predecessors.Count;
                    Block place = isOnEdge ? block.Predecessors[index] : block;
                    if (user.Operands[index] is Definition used && !IsAvailable(used, place.Index, isOnEdge ? int.MaxValue : user.Id))
                    {
                        users.Add(user);
                        break;
                    }
                }
            }
        }

        return users;

        bool IsAvailable(Definition used, int block, int before)
        {
            if (used.Id >= homes.Length || homes[used.Id].Definition != used)
            {
                return false;
            }

            int home = homes[used.Id].Block;
            return !dominators.IsReachable(block) || (home == block ? used.Id < before : dominators.Dominates(home, block));
        }
    }

    private static bool IsWellFormed(Instruction instruction, Block block, Function function) => instruction switch
    {
        _ when Array.Exists(instruction.Operands, operand => operand.Type.Kind == TypeKind.Void) => false,
        Phi phi => phi.Operands.Length == block.Predecessors.Count && phi.Operands.All(operand => operand.Type == phi.Type),
        Copy copy => copy.Source.Type == copy.Type,
        Binary binary => binary.Type.Kind == TypeKind.Integer && binary.Left.Type == binary.Type && binary.Right.Type == binary.Type,
        Compare compare => compare.Left.Type == compare.Right.Type && compare.Left.Type.Kind is TypeKind.Integer or TypeKind.Pointer,
        Cast cast => IsWellFormed(cast),
        Select select =>
            select.Condition.Type == IrType.Bool && select.WhenTrue.Type == select.Type && select.WhenFalse.Type == select.Type,
        Offset offset => IsPointer(offset.Base) && offset.Strides.Count == offset.Operands.Length - 1
            && offset.Operands.Skip(1).All(index => index.Type.Kind == TypeKind.Integer),
        Extract extract => extract.ByteOffset >= 0 && extract.ByteOffset + extract.Type.Bytes <= extract.Aggregate.Type.Bytes,
        Insert insert => insert.ByteOffset >= 0 && insert.ByteOffset + insert.Part.Type.Bytes <= insert.Type.Bytes,
        StackSlot slot => slot.Count.Type.Kind == TypeKind.Integer && slot.ElementBytes >= 0,
        ScopeStart or ScopeEnd => instruction.Operands is [StackSlot],
        Load or Store => IsPointer(instruction.Operands[0]),
        Call call => IsPointer(call.Callee) && (call.ArgumentTraits.Count == 0 || call.ArgumentTraits.Count == call.Arguments.Length),
        Branch branch => branch.Condition.Type == IrType.Bool,
        Switch choice => choice.Selector.Type.Kind == TypeKind.Integer && choice.Targets.Length == choice.Cases.Count + 1,
        AfterCall => block.Body is [.., Call],
        Return exit => (exit.Result?.Type ?? IrType.Void) == function.ReturnType,
        _ => true,
    };

    private static bool IsWellFormed(Cast cast)
    {
        (IrType from, IrType to) = (cast.Source.Type, cast.Type);
        bool areIntegers = from.Kind == TypeKind.Integer && to.Kind == TypeKind.Integer;
        return cast.Kind switch
        {
            CastKind.Reinterpret => from.Bits == to.Bits,
            CastKind.Truncate => areIntegers && to.Bits < from.Bits,
            _ => areIntegers && to.Bits > from.Bits,
        };
    }

    private static bool IsPointer(Value value) => value.Type.Kind == TypeKind.Pointer;
}
