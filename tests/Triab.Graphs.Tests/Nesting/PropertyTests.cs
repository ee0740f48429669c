using Triab.Graphs.Nesting;

namespace Triab.Graphs.Tests.Nesting;

public class PropertyTests
{
    private static readonly Lazy<(Sketch Input, StackRepair Repair)[]> Cases = new(() =>
    [
        .. Enumerable.Range(0, 10_000)
            .Select(seed => RandomSketches.Valid(new Random(seed), withOtherKinds: seed % 2 == 1))
            .Select(sketch => (sketch, sketch.Repair())),
    ]);

    [Fact]
    public void TheCasesReachEveryStatus()
    {
        foreach (StackStatus status in Enum.GetValues<StackStatus>())
        {
            int count = Cases.Value.Count(each =>
                Points(each.Input, each.Repair).Any(point => point.State.Any(entry => entry.Status == status)));
            Assert.True(count >= 300, $"only {count} cases have an entry that is {status}");
        }
    }

    [Fact]
    public void TheOutputMeetsTheContract() => ForEach((input, repair) =>
    {
        // With the input's kinds, so that what became non-nested is checked too.
        Assert.Null(StackVerifier.CheckContract((input.Apply(repair) with { Kinds = input.Kinds }).Build()));
    });

    [Fact]
    public void TheOutputIsNested() => ForEach((input, repair) => Assert.Null(StackVerifier.CheckNesting(input.Apply(repair).Build())));

    [Fact]
    public void ASecondRunChangesNothing() => ForEach((input, repair) => Assert.False(input.Apply(repair).Repair().ChangesAnything));

    [Fact]
    public void OnlyInputThatIsNotNestedChanges() =>
        ForEach((input, repair) => Assert.Equal(StackVerifier.CheckNesting(input.Build()) is not null, repair.ChangesAnything));

    [Fact]
    public void OnlyDeallocationsChange() =>
        ForEach((input, repair) => Assert.All(repair.Edits, edit => Assert.False(input.Blocks[edit.Block][edit.Index].Allocates)));

    [Fact]
    public void TheVisitingOrderDoesNotMatter()
    {
        var random = new Random(1);
        ForEach((input, repair) =>
        {
            int[][] shuffled = [.. input.Successors.Select(targets => targets.OrderBy(_ => random.Next()).ToArray())];
            StackProgram program = (input with { Successors = shuffled }).Build();
            StackRepair other = StackNesting.Repair(program, Traversal.ReversePostorder(program.Graph, 0), random.Next);
            Assert.Equal(repair.Edits, other.Edits);
            Assert.Equal(repair.NonNested, other.NonNested);
            Assert.Equal(Points(input, repair).Select(point => point.State), Points(input, other).Select(point => point.State));
        });
    }

    [Fact]
    public void TheInvariantsHoldAtEveryPoint() => ForEach((input, repair) =>
    {
        var dominators = new DominatorTree(input.Build().Graph, 0);
        var beneath = new Dictionary<int, int>();
        foreach ((int block, int index, StackEntry[] state) in Points(input, repair))
        {
            for (int depth = 0; depth < state.Length; depth++)
            {
                (int allocation, StackStatus status) = state[depth];
                Assert.True(Dominates(allocation, (block, index)));
                Assert.All(state[(depth + 1)..], above => Assert.True(Dominates(allocation, Site(above.Allocation))));
                bool isClosed = status is StackStatus.Pending or StackStatus.OutOfOrder;
                Assert.True(!isClosed || state[depth..].Any(above => above.Status == StackStatus.Allocated));
                Assert.True(status != StackStatus.Undeallocatable || state[..depth].All(below => below.Status == status));
                int below = depth == 0 ? -1 : state[depth - 1].Allocation;
                Assert.True(beneath.TryAdd(allocation, below) || beneath[allocation] == below);
            }

            if (index < input.Blocks[block].Count && input.Blocks[block][index] is (int next, false)
                && input.Kinds[next] != AllocationKind.NonNested)
            {
                Assert.True(state.Single(entry => entry.Allocation == next).Status is StackStatus.Allocated or StackStatus.Undeallocatable);
            }
        }

        bool Dominates(int allocation, (int Block, int Index) point) => Site(allocation).Block == point.Block
            ? Site(allocation).Index < point.Index
            : dominators.Dominates(Site(allocation).Block, point.Block);

        (int Block, int Index) Site(int allocation) =>
            input.Blocks.Select((operations, block) => (block, index: operations.IndexOf(new(allocation, true))))
                .Single(site => site.index >= 0);
    });

    [Fact]
    public void EdgesAreCoherentAndEachRegionHasOneStartState() => ForEach((input, repair) =>
    {
        IGraph graph = input.Build().Graph;
        int[][] reach = [.. Enumerable.Range(0, graph.NodeCount).Select(block => Traversal.ReversePostorder(graph, block))];
        var entries = new List<(int Region, IReadOnlyList<StackEntry> Brought, IReadOnlyList<StackEntry> Start)>();
        foreach ((int from, int to) in reach[0].SelectMany(from => input.Successors[from].Select(to => (from, to))))
        {
            IReadOnlyList<StackEntry> end = repair.StateAfter(from, input.Blocks[from].Count);
            if (reach[to].Contains(from) || reach[to].Any(block => input.Exits[block]))
            {
                Assert.Equal(end, repair.StateAfter(to, 0));
            }
            else
            {
                entries.Add((reach[to].Where(block => reach[block].Contains(to)).Min(), end, repair.StateAfter(to, 0)));
            }
        }

        foreach (var region in entries.GroupBy(edge => edge.Region))
        {
            IReadOnlyList<StackEntry> first = region.First().Brought;
            IEnumerable<StackEntry> merged = region.All(edge => edge.Brought.SequenceEqual(first))
                ? first
                : first.TakeWhile((entry, depth) =>
                        region.All(edge => edge.Brought.Count > depth && edge.Brought[depth].Allocation == entry.Allocation))
                    .Select(entry => entry with { Status = StackStatus.Undeallocatable });
            Assert.All(region, edge => Assert.Equal(merged, edge.Start));
        }
    });

    [Fact]
    public void NoLifetimeGetsShorter() => ForEach((input, repair) =>
    {
        // Walks input and output together, with the open allocations of each as a bit mask.
        var seen = new HashSet<(int, int, int)>();
        var work = new Stack<(int Block, int Before, int After)>([(0, 0, 0)]);
        while (work.TryPop(out var point))
        {
            (int block, int before, int after) = point;
            for (int index = 0; index < input.Blocks[block].Count; index++)
            {
                before = Step(before, input.Blocks[block][index]);
                after = input.Replacement(repair, block, index).Aggregate(after, Step);
                Assert.Equal(0, before & ~after);
            }

            foreach (int successor in input.Successors[block].Where(successor => seen.Add((successor, before, after))))
            {
                work.Push((successor, before, after));
            }
        }

        static int Step(int open, StackOperation step) => step.Allocates ? open | (1 << step.Allocation) : open & ~(1 << step.Allocation);
    });

    [Fact]
    public void TheFastContractCheckAgreesWithThePathSearch()
    {
        int refused = 0;
        for (int seed = 0; seed < 6000; seed++)
        {
            var random = new Random(seed);
            Sketch sketch = RandomSketches.Valid(random, withOtherKinds: true);

            // A high number, so that the sets have several leaves.
            sketch = sketch with { Kinds = [.. sketch.Kinds, .. new AllocationKind[seed % 3 * 100], AllocationKind.Nested] };
            RandomSketches.Place(random, sketch, sketch.Kinds.Length - 1);
            StackViolation? expected = StackVerifier.CheckContract(sketch.Build(), sketch.Kinds.Length - 1);
            Assert.Equal(expected is null, StackNesting.TryRepair(sketch.Build(), out _, out StackViolation? violation));
            Assert.Equal(expected?.Path, violation?.Path);
            refused += expected is null ? 0 : 1;
        }

        Assert.InRange(refused, 1000, 5500);
    }

    private static IEnumerable<(int Block, int Index, StackEntry[] State)> Points(Sketch input, StackRepair repair) =>
        from block in Enumerable.Range(0, input.Blocks.Length)
        where repair.StateAfter(block, 0) is not null
        from index in Enumerable.Range(0, input.Blocks[block].Count + 1)
        select (block, index, repair.StateAfter(block, index).ToArray());

    private static void ForEach(Action<Sketch, StackRepair> check)
    {
        foreach ((Sketch input, StackRepair repair) in Cases.Value)
        {
            if (Record.Exception(() => check(input, repair)) is { } failure)
            {
                Assert.Fail($"{input} with {string.Join(',', input.Kinds)}: {failure}");
            }
        }
    }
}
