using Triab.Dependence.Representation;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Tests;
using Xunit.Abstractions;
using static Triab.Dependence.Tests.Programs;

namespace Triab.Dependence.Tests;

public class RepresentationTests(ITestOutputHelper output)
{
    private const int Steps = 60;
    private const int Cap = 200;

    private static string[] Rows(RepresentationGraph graph, Dictionary<string, long> inputs, int cap = Cap)
    {
        List<long>[] sequences = graph.Evaluate(inputs, cap);
        return [.. graph.Vertices.Select(vertex => $"{vertex.Line} {vertex.Text}: {string.Join(' ', sequences[vertex.Id])}").Order()];
    }

    private static Dictionary<string, long> InputsOf(RepresentationGraph graph, int seed) =>
        graph.Program.Variables.ToDictionary(name => name, name => InputOf(name, seed));

    private static bool IsPrefix(List<long> first, List<long> second) => first.SequenceEqual(second.Take(first.Count));

    [Fact]
    public void NestedLoopsHaveTheseVerticesAndSequences()
    {
        string[] expected =
        [
            "0 Start: 1", "0 Initialize n: 3", "6 s := 0: 0", "7 i := 0: 0", "8 while i < n: 1 1 1 0", "8 phi_Enter i: 0 1 2 3",
            "8 phi_Enter s: 0 0 10 10", "8 phi_copy n: 3 3 3 3", "9 j := 0: 0 0 0", "10 while j < i: 0 1 0 1 1 0",
            "10 phi_Enter j: 0 0 1 0 1 2", "10 phi_copy i: 0 1 1 2 2 2", "10 phi_while j: 0 0 1", "10 j := j + 1: 1 1 2",
            "10 phi_Exit j: 0 1 2", "8 phi_while i: 0 1 2", "8 phi_while s: 0 0 10", "11 if j == 1: 0 1 0", "11 phi_T s: 0",
            "11 s := s + 10: 10", "11 phi_F s: 0 10", "11 phi_if s: 0 10 10", "13 i := i + 1: 1 2 3", "8 phi_Exit s: 10",
                "0 FinalUse s: 10",
        ];
        RepresentationGraph graph = Graph(File.ReadAllText(Repository.PathOf("examples/tri/loops.tri")), "s");
        Assert.Equal(expected.Order(), Rows(graph, new() { ["n"] = 3 }));
    }

    [Fact]
    public void CodeAfterAnEndlessLoopStillHasItsSequence()
    {
        string[] rows = Rows(Graph("x := 0; while x >= 0 { x := x + 1; } y := 5;"), [], cap: 4);
        string[] expected = ["1 phi_Enter x: 0 1 2 3", "1 phi_Exit x: ", "0 FinalUse x: ", "1 y := 5: 5", "0 FinalUse y: 5"];
        Assert.Empty(expected.Except(rows));
    }

    [Theory]
    [InlineData("if a { while true { x := 1; } }", 1, "1 while true: 1 1 1")]
    [InlineData("if a { while true { x := 1; } }", 0, "1 while true: ")]
    [InlineData("while a { while false { x := 1; } a := a - 1; }", 2, "1 while false: 0 0")]
    [InlineData("while a > -2 { x := 6 / a; a := a - 1; }", 1, "1 x := 6 / a: 6")]
    [InlineData("x := 6 / a; y := a + 1;", 0, "0 FinalUse y: 1")]
    [InlineData("if a { return 1; } return 2;", 0, "0 FinalUse return: 2")]
    public void ConstantsFollowTheirParentAndFailuresEndOneSequence(string program, long a, string row) =>
        Assert.Contains(row, Rows(Graph(program), new() { ["a"] = a }, cap: 3));

    [Fact]
    public void RunsArePrefixesOfTheFixedPointAndEqualItIfTheyEnd()
    {
        (int ended, int cut) = (0, 0);
        foreach (int seed in Seeds.Take(200))
        {
            string text = Scalar(seed);
            RepresentationGraph graph = Graph(text);
            var run = new ReferenceRun(graph, InputsOf(graph, seed), Steps);
            List<long>[] sequences = graph.Evaluate(InputsOf(graph, seed), Cap);
            Assert.All(graph.Vertices, vertex => Assert.True(IsPrefix(run.Values[vertex.Id], sequences[vertex.Id]), text));
            (ended, cut) = run.Terminated ? (ended + 1, cut) : (ended, cut + 1);
            if (run.Terminated)
            {
                Assert.Equal(run.Values, sequences);
                foreach ((string name, long value) in Run(Load(text), seed, new Host()).Variables)
                {
                    Assert.Equal([value], sequences[graph.Vertices.Single(each => each.Text == $"FinalUse {name}").Id]);
                }
            }
        }

        output.WriteLine($"figure: {ended} ended, {cut} cut off");
        Assert.True(ended > 50 && cut > 50);
    }

    [Fact]
    public void AnyOrderOfEvaluationGivesTheSameFixedPoint()
    {
        foreach (int seed in Seeds.Take(100))
        {
            RepresentationGraph graph = Graph(Scalar(seed));
            var evaluator = new SequenceEvaluator(graph, InputsOf(graph, seed), cap: 20);
            var random = new Random(seed);
            while (graph.Vertices.OrderBy(_ => random.Next()).Where(evaluator.Extend).ToList() is not [])
            {
                // Each round gives every vertex one chance to grow.
            }

            Assert.Equal(graph.Evaluate(InputsOf(graph, seed), cap: 20), evaluator.Sequences);
        }
    }

    [Fact]
    public void CongruenceSplitsByControlOnlyAfterData()
    {
        RepresentationGraph first = Graph("x := a + 1; if a < 2 { y := x * 2; } else { y := 0; }", "y");
        RepresentationGraph second = Graph("if a < 2 { t := a + 1; y := t * 2; } else { y := 0; }", "y");
        Dictionary<Vertex, int> classes = Congruence.Of(first, second);
        bool Match(string one, string other) =>
            classes[first.Vertices.Single(each => each.Text == one)] == classes[second.Vertices.Single(each => each.Text == other)];

        Assert.True(Match("if a < 2", "if a < 2") && Match("y := x * 2", "y := t * 2") && Match("y := 0", "y := 0"));
        Assert.True(Match("FinalUse y", "FinalUse y"));
        Assert.False(Match("x := a + 1", "t := a + 1"));
    }

    [Fact]
    public void CountersOfNestedLoopsAreNotCongruent()
    {
        RepresentationGraph graph =
            Graph("i := 0; while i < 2 { j := 0; while j < 2 { u := i * 1; v := j * 1; j := j + 1; } i := i + 1; }");
        Dictionary<Vertex, int> classes = Congruence.Of(graph);
        Assert.NotEqual(classes[graph.Vertices.Single(each => each.Text == "u := i * 1")],
            classes[graph.Vertices.Single(each => each.Text == "v := j * 1")]);
    }

    [Fact]
    public void CongruentVerticesHaveEqualSequences()
    {
        foreach (int seed in Seeds.Take(200))
        {
            RepresentationGraph[] graphs = [Graph(Scalar(seed)), Graph(Edit(Scalar(seed), new Random(seed)))];
            ReferenceRun[] runs = Array.ConvertAll(graphs, graph => new ReferenceRun(graph, InputsOf(graph, seed), Steps));
            List<long> ValuesOf(Vertex vertex) => runs[graphs[0].Vertices.Contains(vertex) ? 0 : 1].Values[vertex.Id];
            foreach (IGrouping<int, List<long>> members in Congruence.Of(graphs).GroupBy(each => each.Value, each => ValuesOf(each.Key)))
            {
                List<long> longest = members.MaxBy(values => values.Count);
                bool bothEnd = Array.TrueForAll(runs, run => run.Terminated);
                Assert.All(members,
                    values => Assert.True(IsPrefix(values, longest) && (!bothEnd || values.Count == longest.Count), $"{seed}"));
            }
        }
    }

    [Fact]
    public void GraphsOfCFunctionsGiveTheirResults()
    {
        using var scratch = new Scratch();
        string generated =
            string.Concat(Seeds.Take(150).Select(seed => new CGenerator(seed) { Jumps = false, Memory = false }.Generate($"f{seed}")));
        Module module = Compile(scratch.Write("all.c", File.ReadAllText(CasePath("scalar.c")) + generated));
        foreach (Function function in module.Functions.Where(each => each.IsDefined))
        {
            var graph = RepresentationGraph.Of(function);
            for (int seed = 0; seed < 4; seed++)
            {
                Dictionary<string, long> inputs = function.Parameters.ToDictionary(each => each.Name, each => InputOf(each.Name, seed));
                RunResult run = new Machine(module).Run(function, [.. inputs.Values.Select(value => new ConcreteValue(value))]);
                List<long> result = graph.Evaluate(inputs, 100_000)[graph.Vertices.Single(each => each.Kind == VertexKind.FinalUse).Id];
                Assert.True(result is [var value] && value == run.Value.Value.Bits, function.Name);
            }
        }
    }

    [Theory]
    [InlineData("int f(int *p) { return *p; }", "not an integer")]
    [InlineData("int g(void); int f(void) { return g(); }", "calls `g`")]
    [InlineData("int f(int n) { while (n > 0) { if (n == 5) break; n -= 2; if (n == 9) return 1; n--; } return n; }", "early")]
    public void OtherFunctionsAreRefusedWithTheReason(string source, string reason)
    {
        using var scratch = new Scratch();
        Function function = Compile(scratch.Write("f.c", source)).Named("f");
        Assert.Contains(reason, Assert.Throws<InputException>(() => RepresentationGraph.Of(function)).Message);
    }
}
