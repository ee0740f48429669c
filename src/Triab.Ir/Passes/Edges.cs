namespace Triab.Ir.Passes;

/// <summary>Keeps predecessor lists, and the phis that follow their order, in step with terminators.</summary>
public static class Edges
{
    /// <summary>Fills the predecessor lists of a function that has just been built, in the order of its blocks.</summary>
    public static void Connect(Function function)
    {
        function.Blocks.ForEach(block => block.Predecessors.Clear());
        foreach (Block block in function.Blocks)
        {
            foreach (Block target in block.Successors)
            {
                target.Predecessors.Add(block);
            }
        }
    }

    /// <summary>Replaces a terminator by a jump. The target must be one of the old ones, or have no phis.</summary>
    internal static void JumpTo(Block block, Block target)
    {
        Terminator old = block.Terminator;
        int kept = Array.IndexOf(old.Targets, target);
        for (int edge = 0; edge < old.Targets.Length; edge++)
        {
            if (edge != kept)
            {
                int position = old.Targets[edge].Predecessors.IndexOf(block);
                RemoveIncoming(old.Targets[edge], index => index == position);
            }
        }

        if (kept < 0)
        {
            target.Predecessors.Add(block);
        }

        block.Terminator = new Jump(target) { Location = old.Location, InputLine = old.InputLine };
    }

    /// <summary>Removes the edges into a block that have the given positions among its predecessors.</summary>
    internal static void RemoveIncoming(Block block, Func<int, bool> isRemoved)
    {
        foreach (Phi phi in block.Phis)
        {
            phi.Operands = [.. phi.Operands.Where((_, index) => !isRemoved(index))];
        }

        Block[] kept = [.. block.Predecessors.Where((_, index) => !isRemoved(index))];
        block.Predecessors.Clear();
        block.Predecessors.AddRange(kept);
    }
}
