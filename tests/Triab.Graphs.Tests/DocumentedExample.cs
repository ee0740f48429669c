using Triab.Graphs;
using Triab.Graphs.Nesting;

/// <summary>The caller's own graph. Two members make it usable.</summary>
internal sealed class Flow(params int[][] successors) : IGraph
{
    public int NodeCount => successors.Length;

    public ReadOnlySpan<int> Successors(int node) => successors[node];
}

internal static class Example
{
    // 0: x = 10; y = 20; allocate a; allocate b; go to 1 or 2
    // 1: x = 11; go to 2
    // 2: print x, y; deallocate a; deallocate b; return
    private static readonly Flow Graph = new([1, 2], [2], []);

    public static void BuildSsa(TextWriter output)
    {
        const int X = 0, Y = 1;
        var ssa = new SsaBuilder();
        for (int block = 0; block < Graph.NodeCount; block++)
        {
            ssa.AddBlock();
        }

        for (int block = 0; block < Graph.NodeCount; block++)
        {
            foreach (int successor in Graph.Successors(block))
            {
                ssa.AddEdge(block, successor);
            }
        }

        ssa.Write(X, block: 0, SsaValue.Definition(10));
        ssa.Write(Y, block: 0, SsaValue.Definition(20));
        ssa.Write(X, block: 1, SsaValue.Definition(11));
        SsaValue x = ssa.Read(X, block: 2);
        SsaValue y = ssa.Read(Y, block: 2);
        foreach (SsaPhi phi in ssa.Finish())
        {
            output.WriteLine($"block {phi.Block}: {phi.Value} = phi({string.Join(", ", phi.Operands)})");
        }

        output.WriteLine($"print {ssa.Resolve(x)}, {ssa.Resolve(y)}");
    }

    public static void NestStack(TextWriter output)
    {
        var program = new StackProgram(Graph, entry: 0);
        int a = program.NewAllocation();
        int b = program.NewAllocation();
        program.Allocate(block: 0, a);
        program.Allocate(block: 0, b);
        program.Deallocate(block: 2, a);
        program.Deallocate(block: 2, b);
        program.MarkExit(block: 2);
        if (!StackNesting.TryRepair(program, out StackRepair? repair, out StackViolation? violation))
        {
            output.WriteLine($"{violation.Fault} on the path {string.Join(", ", violation.Path)}");
            return;
        }

        foreach (StackEdit edit in repair.Edits)
        {
            string where = edit.Inserts ? "add after" : "remove at";
            output.WriteLine($"block {edit.Block}: {where} operation {edit.Index}: deallocate {(edit.Allocation == a ? "a" : "b")}");
        }
    }
}
