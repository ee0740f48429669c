namespace Triab.Graphs.Nesting;

/// <summary>Checks the contract for all allocations at once, by dataflow over what must be open and what may be.</summary>
/// <remarks>Valid input settles in one round, except in dead-end loops that are entered with different things open.</remarks>
internal static class ContractFlow
{
    /// <summary>An allocation that breaks the contract, or null if none does.</summary>
    public static int? FindOffender(StackProgram program, int[] reversePostorder)
    {
        var sets = new SharedSets(program.AllocationCount);
        int[] rank = new int[program.Graph.NodeCount];
        for (int position = 0; position < reversePostorder.Length; position++)
        {
            rank[reversePostorder[position]] = position;
        }

        var starts = new (int Must, int May)?[rank.Length];
        bool[] isQueued = new bool[rank.Length];
        var queue = new PriorityQueue<int, int>();
        starts[program.Entry] = (SharedSets.Empty, SharedSets.Empty);
        queue.Enqueue(program.Entry, 0);
        while (queue.TryDequeue(out int block, out _))
        {
            isQueued[block] = false;
            (int must, int may) = starts[block]!.Value;
            IReadOnlyList<StackOperation> operations = program.Operations(block);
            for (int index = 0; index < operations.Count; index++)
            {
                (int allocation, bool allocates) = operations[index];
                if (program.KindOf(allocation) == AllocationKind.NonNested)
                {
                    continue;
                }

                if (allocates ? sets.Contains(may, allocation) : !sets.Contains(must, allocation))
                {
                    return allocation;
                }

                bool isExact = must == may;
                must = sets.Toggle(must, allocation);
                may = isExact ? must : sets.Toggle(may, allocation);
            }

            if (program.IsExit(block) && may != SharedSets.Empty)
            {
                return sets.First(may);
            }

            foreach (int successor in program.Graph.Successors(block))
            {
                (int, int) joined = starts[successor] is { } old
                    ? (sets.Intersection(old.Must, must), sets.Union(old.May, may))
                    : (must, may);
                if (joined != starts[successor] && !isQueued[successor])
                {
                    isQueued[successor] = true;
                    queue.Enqueue(successor, rank[successor]);
                }

                starts[successor] = joined;
            }
        }

        return null;
    }
}
