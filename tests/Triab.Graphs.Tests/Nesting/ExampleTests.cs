using Triab.Graphs.Nesting;

namespace Triab.Graphs.Tests.Nesting;

public class ExampleTests
{
    [Theory]
    [InlineData("+a +b +c -a -b -c ret", "+a +b +c -c -b -a ret")]
    [InlineData(">1; +a +b -a >2,3; -b >1; -b ret", ">1; +a +b >2,3; -b -a >1; -b -a ret")]
    [InlineData("+a +b -a >1,2; >3; >3; -b trap", "+a +b >1,2; >3; >3; -b -a trap")]
    [InlineData("+a +b >1,2; -a >3; >3; -b trap", "+a +b >1,2; >3; >3; trap")]
    [InlineData("+a >1,2; +b >3; >3; +c +d -c -d -a trap", "+a >1,2; +b >3; >3; +c +d -d -c trap")]
    [InlineData("+a >1,2; +b >3; >4; +c -c >4; >3", "+a >1,2; +b >3; >4; +c -c >4; >3")]
    [InlineData("+a +b -a >1,1; -b trap", "+a +b >1,1; -b -a trap")]
    [InlineData("+a +b -a >1; -b trap; -a -a >1", "+a +b >1; -b -a trap; -a -a >1")]
    [InlineData("+n +a +b -n -a -b ret", "+n +a +b -n -b -a ret")]
    [InlineData("+a +p +b +c -b -p -a -c ret", "+a +p +b +c -p -c -b -a ret")]
    [InlineData("+p >1,2; +a >2; -p trap", "+p >1,2; +a >2; trap")]
    public void RepairsAsExpected(string input, string output)
    {
        var sketch = Sketch.Parse(input);
        Assert.Equal(output, sketch.Apply(sketch.Repair()).ToString());
    }

    [Theory]
    [InlineData("+a +b -a >1,2; >3; >3; -b trap", 3, 0, "aP bA")]
    [InlineData("+a +b >1,2; -a >3; >3; -b trap", 3, 0, "aU bU")]
    [InlineData("+a >1,2; +b >3; >4; +c -c >4; >3", 3, 0, "aU")]
    [InlineData("+a >1,2; +b >3; >4; +c -c >4; >3", 4, 0, "aU")]
    [InlineData("+a +p +b +c -b -p -a -c ret", 0, 7, "aP pO bP cA")]
    public void KeepsTheStateOfEachPoint(string input, int block, int operations, string expected)
    {
        IReadOnlyList<StackEntry> state = Sketch.Parse(input).Repair().StateAfter(block, operations);
        Assert.Equal(expected, string.Join(' ', state.Select(entry => $"{Sketch.Letter(entry.Allocation)}{entry.Status.ToString()[0]}")));
    }

    [Theory]
    [InlineData("+a +p +b +c -b -p -a -c ret", "bc")]
    [InlineData("+p +a +q +b -q +c -p -a -b -c ret", "abcq")]
    [InlineData("+p +a -a -p ret", "")]
    public void MarksWhatIsAboveAPinnedDeallocation(string input, string expected) =>
        Assert.Equal(expected, string.Concat(Sketch.Parse(input).Repair().NonNested.Select(Sketch.Letter)));

    [Theory]
    [InlineData("+a >1,2; -a >3; >3; ret", StackFault.OpenAtExit, "0 2 3", 0)]
    [InlineData("+a >1,2; -a >2; -a ret", StackFault.DeallocatedWhileClosed, "0 1 2", 0)]
    [InlineData(">1,2; +a >2; +b -a trap", StackFault.DeallocatedWhileClosed, "0 2", 1)]
    [InlineData(">1; +a >1", StackFault.AllocatedWhileOpen, "0 1 1", 0)]
    public void RefusesABrokenContractWithItsPath(string input, StackFault fault, string path, int index)
    {
        Assert.False(StackNesting.TryRepair(Sketch.Parse(input).Build(), out _, out StackViolation? violation));
        Assert.Equal((fault, 0, path, index), (violation.Fault, violation.Allocation, string.Join(' ', violation.Path), violation.Index));
    }

    [Theory]
    [InlineData("+a +b -a -b ret", StackFault.DeallocatedOutOfOrder)]
    [InlineData("+a >1,2; +b >2; -a trap", StackFault.DeallocatedOutOfOrder)]
    [InlineData("+a ret", StackFault.OpenAtExit)]
    [InlineData("+a -a -a ret", StackFault.DeallocatedWhileClosed)]
    [InlineData(">1; +a >1", StackFault.AllocatedWhileOpen)]
    public void TheNestingCheckerFindsEachFault(string input, StackFault fault) =>
        Assert.Equal(fault, StackVerifier.CheckNesting(Sketch.Parse(input).Build())?.Fault);

    [Fact]
    public void RefusesAMalformedProgram()
    {
        StackProgram program = Sketch.Parse("+a >1; -a ret").Build();
        Assert.Throws<ArgumentException>(() => program.Allocate(1, 0));
        Assert.Throws<ArgumentException>(() => program.MarkExit(0));
        Assert.Throws<ArgumentOutOfRangeException>(() => program.Deallocate(2, 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => program.Deallocate(0, 26));
    }

    [Fact]
    public void ReversesAQueueOfFiftyThousandAllocationsThatCanAllTrap()
    {
        const int Count = 50_000;
        const int Trap = 2 * Count;
        var edges = Enumerable.Range(0, Trap - 1).SelectMany(block => new[] { (block, block + 1), (block, Trap) }).ToList();
        var program = new StackProgram(new Digraph(Trap + 1, edges), entry: 0);
        program.MarkExit(Trap - 1);
        for (int block = 0; block < Count; block++)
        {
            program.Allocate(block, program.NewAllocation());
            program.Deallocate(Count + block, block);
        }

        Assert.True(StackNesting.TryRepair(program, out StackRepair? repair, out _));
        Assert.Equal(Enumerable.Range(0, Count - 1).Reverse(), repair.Edits.Where(edit => edit.Inserts).Select(edit => edit.Allocation));
        Assert.Equal([new StackEntry(0, StackStatus.Undeallocatable)], repair.StateAfter(Trap, 0));
    }
}
