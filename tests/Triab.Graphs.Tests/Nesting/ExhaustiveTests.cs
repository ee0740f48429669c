using Triab.Graphs.Nesting;
using Xunit.Abstractions;

namespace Triab.Graphs.Tests.Nesting;

/// <summary>The proof leaves open that the output meets the contract and is nested, so this tries every small valid program.</summary>
/// <remarks>TRIAB_NESTING_BOUNDS sets other bounds, as blocks times allocations: <c>5x2,4x3</c>.</remarks>
public class ExhaustiveTests(ITestOutputHelper output)
{
    public static TheoryData<string> Bounds => new((Environment.GetEnvironmentVariable("TRIAB_NESTING_BOUNDS") ?? "4x2,3x3").Split(','));

    [Theory]
    [MemberData(nameof(Bounds))]
    public void EverySmallProgramIsRepaired(string bound)
    {
        int[] limits = [.. bound.Split('x').Select(int.Parse)];
        (long graphs, long programs, long changed) = (0, 0, 0);
        foreach (Sketch shape in Enumerable.Range(1, limits[0]).SelectMany(size => Graphs([], [], size, reached: 1)))
        {
            graphs++;
            IGraph graph = shape.Build().Graph;
            List<bool[][]> lifetimes = [.. Lifetimes(shape)];
            foreach (Sketch input in Programs(shape, lifetimes, first: 0, limits[1]))
            {
                Assert.True(StackNesting.TryRepair(input.Build(graph), out StackRepair? repair, out _));
                StackProgram result = input.Apply(repair).Build(graph);
                if ((StackVerifier.CheckContract(result) ?? StackVerifier.CheckNesting(result)) is { } violation)
                {
                    Assert.Fail($"{input}: {violation}");
                }

                programs++;
                changed += repair.ChangesAnything ? 1 : 0;
            }
        }

        output.WriteLine($"{bound}: {graphs} graphs, {programs} programs, {changed} changed");
        Assert.InRange(changed, 1, programs - 1);
    }

    /// <summary>Each block returns, traps, or has one or two successors. Blocks are numbered breadth first, so all are reachable.</summary>
    private static IEnumerable<Sketch> Graphs(int[][] successors, bool[] exits, int size, int reached)
    {
        if (successors.Length == reached)
        {
            return reached == size ? [new Sketch(successors, exits, [.. exits.Select(_ => new List<StackOperation>())], [])] : [];
        }

        List<int[]> choices = [[]];
        for (int first = 1; first <= reached && first < size; first++)
        {
            choices.Add([first]);
            for (int second = first + 1; second <= Math.Max(reached, first + 1) && second < size; second++)
            {
                choices.Add([first, second]);
            }
        }

        return Graphs([.. successors, []], [.. exits, true], size, reached).Concat(choices.SelectMany(targets =>
            Graphs([.. successors, targets], [.. exits, false], size, Math.Max(reached, targets.LastOrDefault() + 1))));
    }

    /// <summary>Every valid placement of one allocation, as each block's operations: true allocates.</summary>
    /// <remarks>The contract allows one deallocation to a block, and none before the allocation in its own.</remarks>
    private static IEnumerable<bool[][]> Lifetimes(Sketch shape) =>
        from home in Enumerable.Range(0, shape.Blocks.Length)
        from freeing in Enumerable.Range(0, 1 << shape.Blocks.Length)
        let lifetime = shape.Blocks.Select((_, block) => Operations(block == home, ((freeing >> block) & 1) == 1)).ToArray()
        where StackVerifier.CheckContract(Interleavings(shape, lifetime).Single().Build()) is null
        select lifetime;

    private static bool[] Operations(bool allocates, bool deallocates) => (allocates, deallocates) switch
    {
        (true, true) => [true, false],
        (true, false) => [true],
        (false, true) => [false],
        _ => [],
    };

    /// <summary>Adds up to <paramref name="count"/> lifetimes. They are taken in ascending order, as the others are renamings.</summary>
    private static IEnumerable<Sketch> Programs(Sketch sketch, List<bool[][]> lifetimes, int first, int count) => count == 0
        ? [sketch]
        : (from index in Enumerable.Range(first, lifetimes.Count - first)
           from larger in Interleavings(sketch, lifetimes[index])
           from program in Programs(larger, lifetimes, index, count - 1)
           select program).Prepend(sketch);

    private static IEnumerable<Sketch> Interleavings(Sketch sketch, bool[][] lifetime)
    {
        IEnumerable<List<StackOperation>[]> prefixes = [[]];
        for (int block = 0; block < lifetime.Length; block++)
        {
            List<StackOperation>[] orders = [.. Insertions(sketch.Blocks[block], 0, lifetime[block], sketch.Kinds.Length)];
            prefixes = prefixes.SelectMany(prefix => orders.Select(List<StackOperation>[] (order) => [.. prefix, order]));
        }

        AllocationKind[] kinds = [.. sketch.Kinds, AllocationKind.Nested];
        return prefixes.Select(blocks => sketch with { Blocks = blocks, Kinds = kinds });
    }

    private static IEnumerable<List<StackOperation>> Insertions(List<StackOperation> block, int from, bool[] steps, int allocation) =>
        steps.Length == 0
            ? [block]
            : Enumerable.Range(from, block.Count + 1 - from).SelectMany(position =>
                Insertions([.. block[..position], new(allocation, steps[0]), .. block[position..]], position + 1, steps[1..], allocation));
}
