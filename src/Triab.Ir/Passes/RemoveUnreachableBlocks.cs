namespace Triab.Ir.Passes;

/// <summary>Removes the blocks to which no path leads from the entry. The others keep their order.</summary>
internal static class RemoveUnreachableBlocks
{
    public static bool Run(Function function)
    {
        int[] reached = new ControlFlowGraph(function).ReversePostorder();
        if (reached.Length == function.Blocks.Count)
        {
            return false;
        }

        bool[] isReached = new bool[function.Blocks.Count];
        Array.ForEach(reached, index => isReached[index] = true);
        Predicate<Block> isDead = block => !isReached[block.Index];
        function.Blocks.RemoveAll(isDead);
        foreach (Block block in function.Blocks.Where(block => block.Predecessors.Exists(isDead)))
        {
            Edges.RemoveIncoming(block, index => isDead(block.Predecessors[index]));
        }

        return true;
    }
}
