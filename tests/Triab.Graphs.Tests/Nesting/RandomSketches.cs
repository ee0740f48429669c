using Triab.Graphs.Nesting;

namespace Triab.Graphs.Tests.Nesting;

/// <summary>Graphs with loops, irreducible parts, dead ends, parallel edges and unreachable blocks.</summary>
internal static class RandomSketches
{
    /// <summary>Interleaves allocations, each of which meets the contract.</summary>
    public static Sketch Valid(Random random, bool withOtherKinds)
    {
        Sketch sketch = Empty(random, withOtherKinds);
        for (int allocation = 0; allocation < sketch.Kinds.Length; allocation++)
        {
            for (int attempt = 0; attempt < 30; attempt++)
            {
                Place(random, sketch, allocation);
                if (StackVerifier.CheckContract(sketch.Build(), allocation) is null)
                {
                    break;
                }

                Array.ForEach(sketch.Blocks, block => block.RemoveAll(operation => operation.Allocation == allocation));
            }
        }

        return sketch;
    }

    public static void Place(Random random, Sketch sketch, int allocation)
    {
        int deallocations = random.Next(4);
        for (int count = 0; count <= deallocations; count++)
        {
            int among = count == 0 ? 1 + random.Next(sketch.Blocks.Length) : sketch.Blocks.Length;
            List<StackOperation> block = sketch.Blocks[random.Next(among)];
            block.Insert(random.Next(block.Count + 1), new StackOperation(allocation, Allocates: count == 0));
        }
    }

    private static Sketch Empty(Random random, bool withOtherKinds)
    {
        int size = random.Next(2, 10);
        int Target(int block) => block + 1 < size && random.Next(4) > 0 ? random.Next(block + 1, size) : random.Next(1, size);
        int Degree(int block) => block == size - 1 ? random.Next(4) / 3 : random.Next(block == 0 ? 1 : 0, 4);
        int[][] successors = [.. Enumerable.Range(0, size).Select(block => new int[Degree(block)].Select(_ => Target(block)).ToArray())];
        AllocationKind Kind() => withOtherKinds && random.Next(3) == 0 ? (AllocationKind)random.Next(1, 3) : AllocationKind.Nested;
        return new Sketch(
            successors,
            [.. successors.Select(targets => targets.Length == 0 && random.Next(3) > 0)],
            [.. successors.Select(_ => new List<StackOperation>())],
            [.. Enumerable.Range(0, random.Next(2, 7)).Select(_ => Kind())]);
    }
}
