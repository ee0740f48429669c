namespace Triab.Graphs.Tests;

/// <summary>Small graphs, and slow definitions of their properties to compare the algorithms with.</summary>
internal static class RandomGraphs
{
    /// <summary>Node 0 has no predecessor and reaches all others. Loops and parallel edges occur.</summary>
    public static Digraph FlowGraph(Random random, int maxNodes)
    {
        int count = random.Next(3, maxNodes + 1);
        List<(int, int)> edges = [.. Enumerable.Range(1, count - 1).Select(node => (random.Next(node), node))];
        edges.AddRange(Enumerable.Range(0, random.Next(count + 3)).Select(_ => (random.Next(count), random.Next(1, count))));
        return new Digraph(count, edges);
    }

    public static Digraph AnyGraph(Random random, int maxNodes)
    {
        int count = random.Next(1, maxNodes + 1);
        return new Digraph(count, [.. Enumerable.Range(0, random.Next(3 * count)).Select(_ => (random.Next(count), random.Next(count)))]);
    }

    public static IEnumerable<int> Nodes(this IGraph graph) => Enumerable.Range(0, graph.NodeCount);

    public static List<(int From, int To)> Edges(this IGraph graph) =>
        [.. graph.Nodes().SelectMany(from => graph.Successors(from).ToArray().Select(to => (from, to)))];

    public static HashSet<int> Reached(this IGraph graph, int start, int avoiding = -1)
    {
        HashSet<int> reached = [];
        var work = new Stack<int>([start]);
        while (work.TryPop(out int node))
        {
            if (node != avoiding && reached.Add(node))
            {
                Array.ForEach(graph.Successors(node).ToArray(), work.Push);
            }
        }

        return reached;
    }

    public static bool SlowlyDominates(this IGraph graph, int dominator, int node) =>
        graph.Reached(0).Contains(node) && !graph.Reached(0, avoiding: dominator).Contains(node);

    /// <summary>Reducible: no cycle is left once the edges to a dominator are gone.</summary>
    public static bool IsReducible(this IGraph graph)
    {
        var forward = new Digraph(graph.NodeCount, graph.Edges().FindAll(edge => !graph.SlowlyDominates(edge.To, edge.From)));
        return forward.Edges().TrueForAll(edge => !forward.Reached(edge.To).Contains(edge.From));
    }
}
