namespace Triab.Graphs.Tests;

public class GraphTests
{
    private const int Long = 100_000;

    private static IEnumerable<Digraph> Samples()
    {
        var random = new Random(1);
        return Enumerable.Range(0, 1500).Select(_ => RandomGraphs.AnyGraph(random, 12));
    }

    [Fact]
    public void DominatorsAreTheNodesThatCannotBeAvoided()
    {
        foreach (Digraph graph in Samples())
        {
            var tree = new DominatorTree(graph, 0);
            foreach (int node in graph.Nodes())
            {
                int[] expected = [.. graph.Nodes().Where(other => graph.SlowlyDominates(other, node))];
                Assert.Equal(expected, graph.Nodes().Where(other => tree.Dominates(other, node)));
                Assert.Equal(expected.Length > 0, tree.IsReachable(node));
                int[] strict = [.. expected.Where(other => other != node)];
                Assert.Equal(
                    strict.FirstOrDefault(low => strict.All(high => tree.Dominates(high, low)), -1), tree.ImmediateDominator(node));
            }
        }
    }

    [Fact]
    public void PostDominatorsComeFromTheReversedGraph()
    {
        var tree = new DominatorTree(Digraph.Reverse(new Digraph(5, [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)])), 4);
        Assert.Equal([3, 3, 3, 4, -1], tree.Nodes().Select(tree.ImmediateDominator));
        Assert.Equal([0, 1, 2], tree.Successors(3).ToArray());
    }

    [Fact]
    public void ComponentsAreMutuallyReachableAndComeAfterWhatTheyReach()
    {
        foreach (Digraph graph in Samples())
        {
            var components = new StrongComponents(graph);
            foreach (int node in graph.Nodes())
            {
                int component = components.ComponentOf(node);
                Assert.Equal(graph.Reached(node).Where(other => graph.Reached(other).Contains(node)).Order(),
                    components.Members(component).ToArray());
                Assert.Equal(
                    graph.Successors(node).ToArray().Any(next => graph.Reached(next).Contains(node)), components.IsCyclic(component));
            }

            Assert.All(graph.Edges(), edge => Assert.True(components.ComponentOf(edge.To) <= components.ComponentOf(edge.From)));
        }
    }

    [Fact]
    public void ReversePostorderGoesBackOnlyAlongCycles()
    {
        foreach (Digraph graph in Samples())
        {
            int[] order = Traversal.ReversePostorder(graph, 0);
            Assert.Equal(graph.Reached(0).Order(), order.Order());
            foreach ((int from, int to) in graph.Edges().Where(edge => order.Contains(edge.From)))
            {
                Assert.True(Array.IndexOf(order, from) < Array.IndexOf(order, to) || graph.Reached(to).Contains(from));
            }
        }
    }

    [Fact]
    public void ALongCycleNeedsNoCallStack()
    {
        var graph = new Digraph(Long, [.. Enumerable.Range(1, Long - 1).Select(node => (node - 1, node)), (Long - 1, 1)]);
        Assert.Equal(graph.Nodes(), Traversal.ReversePostorder(graph, 0));
        Assert.Equal(Long - 2, new DominatorTree(graph, 0).ImmediateDominator(Long - 1));
        Assert.Equal(2, new StrongComponents(graph).Count);
    }

    [Fact]
    public void AnEdgeOutOfTheGraphIsRefused() => Assert.Throws<ArgumentException>(() => new Digraph(2, [(0, 2)]));
}
