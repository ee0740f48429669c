namespace Triab.Graphs;

/// <summary>Depth-first orders.</summary>
public static class Traversal
{
    /// <summary>The nodes reachable from <paramref name="entry"/>, each before its successors, except along back edges.</summary>
    public static int[] ReversePostorder(IGraph graph, int entry)
    {
        var postorder = new List<int>();
        Search(graph, entry, enter: null, leave: postorder.Add);
        postorder.Reverse();
        return [.. postorder];
    }

    /// <summary>Calls <paramref name="enter"/> with each reachable node and its parent, which for the entry is -1.</summary>
    internal static void Search(IGraph graph, int entry, Action<int, int>? enter, Action<int>? leave)
    {
        ArgumentNullException.ThrowIfNull(graph);
        ArgumentOutOfRangeException.ThrowIfNegative(entry);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(entry, graph.NodeCount);
        var seen = new bool[graph.NodeCount];
        var path = new Stack<(int Node, int NextEdge)>();
        seen[entry] = true;
        enter?.Invoke(entry, -1);
        path.Push((entry, 0));
        while (path.TryPop(out var top))
        {
            ReadOnlySpan<int> successors = graph.Successors(top.Node);
            int edge = top.NextEdge;
            while (edge < successors.Length && seen[successors[edge]])
            {
                edge++;
            }

            if (edge == successors.Length)
            {
                leave?.Invoke(top.Node);
                continue;
            }

            int child = successors[edge];
            seen[child] = true;
            enter?.Invoke(child, top.Node);
            path.Push((top.Node, edge + 1));
            path.Push((child, 0));
        }
    }
}
