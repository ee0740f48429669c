namespace Triab.Graphs.Tests;

public class SsaBuilderTests
{
    private const int Variables = 2;
    private const int Long = 100_000;

    private static readonly List<(SsaProgram Program, SsaForm Form)> Samples = MakeSamples();

    // One variable. dN is assigned in block N, and block 0 always assigns.
    [Theory]
    [InlineData("01 12 13 21", "2", 3, "p1 = d0,d2; read p1")]
    [InlineData("01 12 13 21", "", 3, "read d0")]
    [InlineData("01 02 12 21 13 23", "", 3, "read d0")]
    [InlineData("01 02 12 21 13", "", 3, "read d0")]
    [InlineData("01 02 13 23 34 35 45 54 46 63 67", "12", 7, "p3 = d1,d2,p3; read p3")]
    [InlineData("01 12 13 23 32 24 41 45 51 56", "5", 4, "p1 = d0,p1,d5; read p1")]
    [InlineData("01 12 13 23 32 24 45 51 56", "5", 4, "p1 = d0,d5; read p1")]
    [InlineData("01 02 12 12", "1", 2, "p2 = d0,d1,d1; read p2")]
    public void WorkedExamples(string edges, string assigning, int reading, string expected)
    {
        List<(int From, int To)> pairs = [.. edges.Split(' ').Select(edge => (edge[0] - '0', edge[1] - '0'))];
        IEnumerable<Access> writes = ("0" + assigning).Select(digit => new Access(digit - '0', digit - '0', 0, IsWrite: true));
        var program =
            new SsaProgram(new Digraph(pairs.Max(edge => edge.To) + 1, pairs), [.. writes, new Access(99, reading, 0, IsWrite: false)]);
        Assert.Equal(expected, program.Build(program.Graph.Nodes(), sealsEarly: true).ToString());
        Assert.Equal(expected, program.Build(program.Graph.Nodes().Reverse(), sealsEarly: false).ToString());
    }

    [Fact]
    public void AValueMergedWithUndefinedKeepsItsPhi()
    {
        var program = new SsaProgram(new Digraph(3, [(0, 1), (0, 2), (1, 2)]), [new(1, 1, 0, true), new(2, 2, 0, false)]);
        Assert.Equal("p2 = undefined,d1; read p2", program.Build([0, 1, 2], sealsEarly: true).ToString());
    }

    [Fact]
    public void PhisStandExactlyOnTheLivePartOfTheIteratedDominanceFrontier()
    {
        foreach ((SsaProgram program, SsaForm form) in Samples)
        {
            for (int variable = 0; variable < Variables; variable++)
            {
                HashSet<int> expected = IteratedFrontier(program, variable);
                expected.IntersectWith(LiveIn(program, variable));
                Assert.Equal(expected.Order(), form.Phis.Where(phi => phi.Variable == variable).Select(phi => phi.Block).Order());
            }
        }
    }

    [Fact]
    public void NoSetOfPhisIsRedundant()
    {
        foreach ((_, SsaForm form) in Samples)
        {
            foreach (SsaValue value in form.Phis.SelectMany(phi => phi.Operands).Distinct())
            {
                // The largest set whose only operand from outside is this value.
                HashSet<SsaValue> set = [.. form.Phis.Select(phi => phi.Value).Where(phi => phi != value)];
                bool IsOther(SsaValue operand) => operand != value && !set.Contains(operand);
                while (form.Phis.FirstOrDefault(phi => set.Contains(phi.Value) && phi.Operands.Any(IsOther)) is { } phi)
                {
                    set.Remove(phi.Value);
                }

                Assert.Empty(set);
            }
        }
    }

    [Fact]
    public void DefinitionsDominateTheirUses()
    {
        foreach ((SsaProgram program, SsaForm form) in Samples)
        {
            int Home(SsaValue value) =>
                value.IsPhi ? form.PhiOf(value).Block : value.IsDefinition ? program.Accesses[value.Index].Block : 0;
            Assert.All(form.Reads, read => Assert.True(program.Graph.SlowlyDominates(Home(read.Value), read.Key.Block)));
            foreach (SsaPhi phi in form.Phis)
            {
                int[] sources = program.Predecessors.Successors(phi.Block).ToArray();
                Assert.Equal(sources.Length, phi.Operands.Count);
                Assert.All(sources.Zip(phi.Operands), edge => Assert.True(program.Graph.SlowlyDominates(Home(edge.Second), edge.First)));
            }
        }
    }

    [Fact]
    public void EveryReadOnARandomPathSeesTheLastAssignment()
    {
        var random = new Random(3);
        foreach ((SsaProgram program, SsaForm form) in Samples)
        {
            var memory = new SsaValue[Variables];
            var registers = new Dictionary<SsaValue, SsaValue>();
            SsaValue Evaluate(SsaValue value) => value.IsPhi ? registers[value] : value;
            for (int step = 0, block = 0; step < 60; step++)
            {
                foreach (Access access in program.In(block))
                {
                    memory[access.Variable] = access.IsWrite ? SsaValue.Definition(access.Id) : memory[access.Variable];
                    Assert.True(access.IsWrite || memory[access.Variable] == Evaluate(form.Reads[access]));
                }

                if (program.Graph.Successors(block).IsEmpty)
                {
                    (block, memory) = (0, new SsaValue[Variables]);
                    continue;
                }

                int next = program.Graph.Successors(block)[random.Next(program.Graph.Successors(block).Length)];
                int edge = program.Predecessors.Successors(next).IndexOf(block);
                var simultaneous =
                    form.Phis.Where(phi => phi.Block == next).Select(phi => (phi.Value, Evaluate(phi.Operands[edge]))).ToList();
                simultaneous.ForEach(assignment => registers[assignment.Value] = assignment.Item2);
                block = next;
            }
        }
    }

    [Fact]
    public void TheOrderOfFillingAndSealingDoesNotMatter()
    {
        foreach ((SsaProgram program, SsaForm form) in Samples)
        {
            Assert.Equal(form.ToString(), program.Build(Traversal.ReversePostorder(program.Graph, 0), sealsEarly: true).ToString());
            Assert.Equal(form.ToString(), program.Build(program.Graph.Nodes().Reverse(), sealsEarly: false).ToString());
        }
    }

    [Fact]
    public void OnlyIrreducibleGraphsNeedTheComponentPass()
    {
        var reduced = Samples.FindAll(sample => sample.Form.RemovedByComponents > 0);
        Assert.True(reduced.Count > 100);
        Assert.DoesNotContain(reduced, sample => sample.Program.Graph.IsReducible());
    }

    [Fact]
    public void ASecondComponentPassRemovesNothing()
    {
        foreach ((_, SsaForm form) in Samples)
        {
            List<SsaValue> phis = [.. form.Phis.Select(phi => phi.Value)];
            SsaValue Renumbered(SsaValue value) => value.IsPhi ? SsaValue.Phi(phis.IndexOf(value)) : value;
            Assert.Equal(
                phis.Select(Renumbered), RedundantPhis.Find([.. form.Phis.Select(phi => phi.Operands.Select(Renumbered).ToList())]));
        }
    }

    // Each block has an edge to the next, and one more of the given length.
    [Theory]
    [InlineData(0, true)]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(2, false)]
    [InlineData(-1, true)]
    [InlineData(-1, false)]
    public void AChainOfAHundredThousandBlocksNeedsNoCallStack(int reach, bool sealsEarly)
    {
        List<(int, int)> edges = [.. Enumerable.Range(1, Long - 1).Select(block => (block - 1, block))];
        edges.AddRange(Enumerable.Range(2, reach == 0 ? 0 : Long - 4).Select(block => (block, block + reach)));
        var program = new SsaProgram(new Digraph(Long, edges), [new(0, 0, 0, true), new(1, Long - 1, 0, false)]);
        Assert.Equal("read d0", program.Build(program.Graph.Nodes(), sealsEarly).ToString());
    }

    [Fact]
    public void AnIrreducibleChainIsOneLongComponent()
    {
        List<(int, int)> edges =
            [(0, 1), (0, Long - 1), .. Enumerable.Range(2, Long - 2).SelectMany(block => new[] { (block - 1, block), (block, block - 1) })];
        var program = new SsaProgram(new Digraph(Long, edges), [new(0, 0, 0, true), new(1, Long / 2, 0, false)]);
        SsaForm form = program.Build(program.Graph.Nodes(), sealsEarly: true);
        Assert.Equal(("read d0", Long - 1), (form.ToString(), form.RemovedByComponents));
    }

    [Fact]
    public void AnUnreachableCycleReadsAsUndefined()
    {
        var program = new SsaProgram(new Digraph(4, [(1, 2), (2, 1), (2, 3)]), [new(0, 3, 0, false)]);
        Assert.Equal("read undefined", program.Build([0, 1, 2, 3], sealsEarly: true).ToString());
    }

    [Fact]
    public void MisuseIsRefused()
    {
        var builder = new SsaBuilder();
        builder.Seal(builder.AddBlock());
        Assert.Throws<InvalidOperationException>(() => builder.AddEdge(0, 0));
        builder.Finish();
        Assert.Throws<InvalidOperationException>(() => builder.Read(0, 0));
    }

    private static List<(SsaProgram, SsaForm)> MakeSamples()
    {
        var random = new Random(2);
        return [.. Enumerable.Range(0, 4000).Select(_ =>
        {
            Digraph graph = RandomGraphs.FlowGraph(random, 9);
            var program = new SsaProgram(graph, [.. Enumerable.Range(0, random.Next(2, 14))
                .Select(id => new Access(id, random.Next(graph.NodeCount), random.Next(Variables), IsWrite: random.Next(5) < 2))]);
            return (program, program.Build([.. graph.Nodes().OrderBy(_ => random.Next())], sealsEarly: random.Next(2) == 0));
        })];
    }

    private static HashSet<int> IteratedFrontier(SsaProgram program, int variable)
    {
        Digraph graph = program.Graph;
        var work =
            new Stack<int>(program.Accesses.Where(access => access.IsWrite && access.Variable == variable).Select(access => access.Block));
        HashSet<int> frontier = [];
        while (work.TryPop(out int block))
        {
            foreach ((int from, int to) in graph.Edges())
            {
                if (graph.SlowlyDominates(block, from) && (block == to || !graph.SlowlyDominates(block, to)) && frontier.Add(to))
                {
                    work.Push(to);
                }
            }
        }

        return frontier;
    }

    private static HashSet<int> LiveIn(SsaProgram program, int variable)
    {
        Access First(int block) => program.In(block).FirstOrDefault(access => access.Variable == variable);
        var passing = new Digraph(program.Graph.NodeCount, program.Graph.Edges().FindAll(edge => First(edge.From) is null));
        return [.. passing.Nodes().Where(block => passing.Reached(block).Any(reached => First(reached) is { IsWrite: false }))];
    }
}
