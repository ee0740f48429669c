using Triab.Graphs.Nesting;

namespace Triab.Graphs.Tests.Nesting;

/// <summary>A stack program that tests can edit, print and parse: <c>+a +b >1,2; -a -b ret; trap</c>.</summary>
/// <remarks>Allocations are letters: <c>p</c> and <c>q</c> are pinned, and <c>n</c> is non-nested.</remarks>
internal sealed record Sketch(int[][] Successors, bool[] Exits, List<StackOperation>[] Blocks, AllocationKind[] Kinds)
{
    public static Sketch Parse(string text)
    {
        string[][] blocks = [.. text.Split(';').Select(block => block.Split(' ', StringSplitOptions.RemoveEmptyEntries))];
        var kinds = new AllocationKind[26];
        kinds['p' - 'a'] = kinds['q' - 'a'] = AllocationKind.Pinned;
        kinds['n' - 'a'] = AllocationKind.NonNested;
        return new Sketch(
            [.. blocks.Select(words => words[^1][0] == '>' ? words[^1][1..].Split(',').Select(int.Parse).ToArray() : [])],
            [.. blocks.Select(words => words[^1] == "ret")],
            [.. blocks.Select(words => words[..^1].Select(word => new StackOperation(word[1] - 'a', word[0] == '+')).ToList())],
            kinds);
    }

    public static char Letter(int allocation) => (char)('a' + allocation);

    public StackProgram Build()
    {
        var edges = Successors.SelectMany((targets, from) => targets.Select(to => (from, to))).ToList();
        return Build(new Digraph(Blocks.Length, edges));
    }

    public StackProgram Build(IGraph graph)
    {
        var program = new StackProgram(graph, entry: 0);
        foreach (AllocationKind kind in Kinds)
        {
            program.NewAllocation(kind);
        }

        for (int block = 0; block < Blocks.Length; block++)
        {
            if (Exits[block])
            {
                program.MarkExit(block);
            }

            foreach (StackOperation operation in Blocks[block])
            {
                if (operation.Allocates)
                {
                    program.Allocate(block, operation.Allocation);
                }
                else
                {
                    program.Deallocate(block, operation.Allocation);
                }
            }
        }

        return program;
    }

    public StackRepair Repair()
    {
        Assert.True(StackNesting.TryRepair(Build(), out StackRepair? repair, out _));
        return repair;
    }

    /// <summary>What one original operation becomes.</summary>
    public IEnumerable<StackOperation> Replacement(StackRepair repair, int block, int index)
    {
        if (!repair.Edits.Any(edit => edit.Block == block && edit.Index == index && !edit.Inserts))
        {
            yield return Blocks[block][index];
        }

        foreach (StackEdit edit in repair.Edits.Where(edit => edit.Block == block && edit.Index == index && edit.Inserts))
        {
            yield return new StackOperation(edit.Allocation, Allocates: false);
        }
    }

    public Sketch Apply(StackRepair repair) => this with
    {
        Blocks = [.. Blocks.Select((operations, block) => operations.SelectMany((_, index) => Replacement(repair, block, index)).ToList())],
        Kinds = [.. Kinds.Select((kind, allocation) => repair.NonNested.Contains(allocation) ? AllocationKind.NonNested : kind)],
    };

    public override string ToString() => string.Join("; ", Blocks.Select((operations, block) =>
    {
        string end = Successors[block].Length > 0 ? ">" + string.Join(',', Successors[block]) : Exits[block] ? "ret" : "trap";
        return string.Concat(operations.Select(each => $"{(each.Allocates ? '+' : '-')}{Letter(each.Allocation)} ")) + end;
    }));
}
