namespace Triab.Ir.Passes;

public static class Operands
{
    /// <summary>Replaces each operand in the function by what <paramref name="replacement"/> gives for it.</summary>
    public static void Replace(Function function, Func<Value, Value> replacement)
    {
        foreach (Block block in function.Blocks)
        {
            foreach (Instruction instruction in new BlockWalk(block))
            {
                Value[] operands = instruction.Operands;
                for (int index = 0; index < operands.Length; index++)
                {
                    Value replaced = replacement(operands[index]);
                    if (replaced != operands[index])
                    {
                        operands[index] = replaced;
                    }
                }
            }
        }
    }
}

/// <summary>Visits what <see cref="Block.Instructions"/> does, without allocating.</summary>
internal struct BlockWalk(Block block)
{
    private int _index = -1;

    public readonly Instruction Current =>
        _index < block.Phis.Count ? block.Phis[_index]
        : _index - block.Phis.Count < block.Body.Count ? block.Body[_index - block.Phis.Count]
        : block.Terminator;

    public readonly BlockWalk GetEnumerator() => this;

    public bool MoveNext() => ++_index <= block.Phis.Count + block.Body.Count;
}
