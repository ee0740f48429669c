namespace Triab.Graphs;

/// <summary>The strongly connected components of a graph, by Tarjan's algorithm.</summary>
/// <remarks>
/// They are numbered so that no edge leads to a higher number: in a call graph, callees come before their callers.
/// </remarks>
public sealed class StrongComponents
{
    private const int Open = -1;

    private readonly int[] _componentOf;
    private readonly int[] _members;
    private readonly List<int> _starts = [0];
    private readonly List<bool> _isCyclic = [];

    /// <summary>Finds the components of all nodes, reachable or not.</summary>
    public StrongComponents(IGraph graph)
    {
        ArgumentNullException.ThrowIfNull(graph);
        _componentOf = new int[graph.NodeCount];
        _members = new int[graph.NodeCount];
        Array.Fill(_componentOf, Open);
        int[] number = new int[graph.NodeCount];
        int[] low = new int[graph.NodeCount];
        int clock = 0;
        var open = new Stack<int>();
        var path = new Stack<(int Node, int NextEdge)>();
        for (int root = 0; root < graph.NodeCount; root++)
        {
            if (number[root] == 0)
            {
                path.Push((root, 0));
            }

            while (path.TryPop(out var top))
            {
                (int node, int edge) = top;
                if (number[node] == 0)
                {
                    number[node] = low[node] = ++clock;
                    open.Push(node);
                }

                // The edge to a child is looked at twice: once to descend, and once to take its low link.
                ReadOnlySpan<int> successors = graph.Successors(node);
                for (; edge < successors.Length && number[successors[edge]] != 0; edge++)
                {
                    if (_componentOf[successors[edge]] == Open)
                    {
                        low[node] = Math.Min(low[node], low[successors[edge]]);
                    }
                }

                if (edge < successors.Length)
                {
                    path.Push((node, edge));
                    path.Push((successors[edge], 0));
                }
                else if (low[node] == number[node])
                {
                    Close(node, open, hasLoop: successors.Contains(node));
                }
            }
        }
    }

    /// <summary>The number of components.</summary>
    public int Count => _isCyclic.Count;

    /// <summary>The nodes of a component, in ascending order.</summary>
    public ReadOnlySpan<int> Members(int component) => _members.AsSpan(_starts[component], _starts[component + 1] - _starts[component]);

    /// <summary>The component that holds a node.</summary>
    public int ComponentOf(int node) => _componentOf[node];

    /// <summary>Whether a component has several nodes, or one with an edge to itself.</summary>
    public bool IsCyclic(int component) => _isCyclic[component];

    private void Close(int root, Stack<int> open, bool hasLoop)
    {
        int start = _starts[^1];
        int end = start;
        int member;
        do
        {
            member = open.Pop();
            _componentOf[member] = Count;
            _members[end++] = member;
        }
        while (member != root);

        Array.Sort(_members, start, end - start);
        _starts.Add(end);
        _isCyclic.Add(hasLoop || end - start > 1);
    }
}
