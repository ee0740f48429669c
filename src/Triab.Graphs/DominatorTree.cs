namespace Triab.Graphs;

/// <summary>Which nodes lie on every path from the entry to which others.</summary>
/// <remarks>
/// Built by Lengauer and Tarjan's algorithm with path compression, in O(E log N).
/// For post-dominators, pass <see cref="Digraph.Reverse"/> of a graph with one exit, and that exit as the entry.
/// As a graph, it has an edge from each node to those that it immediately dominates.
/// </remarks>
public sealed class DominatorTree : IGraph
{
    private const int None = -1;

    private readonly int[] _parents;
    private readonly Digraph _children;

    // A node's subtree is the interval from _first to _last of the tree's preorder, which counts from 1.
    private readonly int[] _first;
    private readonly int[] _last;

    /// <summary>Computes the dominators of the nodes reachable from <paramref name="entry"/>.</summary>
    public DominatorTree(IGraph graph, int entry)
    {
        ArgumentNullException.ThrowIfNull(graph);
        _parents = FindImmediateDominators(graph, entry);
        var edges = new List<(int, int)>(_parents.Length);
        for (int node = 0; node < _parents.Length; node++)
        {
            if (_parents[node] != None)
            {
                edges.Add((_parents[node], node));
            }
        }

        _children = new Digraph(_parents.Length, edges);
        _first = new int[_parents.Length];
        _last = new int[_parents.Length];
        int clock = 0;
        Traversal.Search(_children, entry, (node, _) => _first[node] = ++clock, node => _last[node] = clock);
    }

    /// <inheritdoc/>
    public int NodeCount => _parents.Length;

    /// <summary>The nodes that <paramref name="node"/> immediately dominates, in ascending order.</summary>
    public ReadOnlySpan<int> Successors(int node) => _children.Successors(node);

    /// <summary>The closest strict dominator, or -1 for the entry and for unreachable nodes.</summary>
    public int ImmediateDominator(int node) => _parents[node];

    /// <summary>Whether a path leads from the entry to the node.</summary>
    public bool IsReachable(int node) => _first[node] != 0;

    /// <summary>Takes constant time. A reachable node dominates itself; the answer is false if either node is unreachable.</summary>
    public bool Dominates(int dominator, int node) =>
        IsReachable(dominator) && _first[dominator] <= _first[node] && _first[node] <= _last[dominator];

    private static int[] FindImmediateDominators(IGraph graph, int entry)
    {
        int[] numberOf = Filled(graph.NodeCount);
        var nodes = new List<int>();
        var parent = new List<int>();
        Traversal.Search(graph, entry, leave: null, enter: (node, from) =>
        {
            numberOf[node] = nodes.Count;
            nodes.Add(node);
            parent.Add(from == None ? None : numberOf[from]);
        });

        // From here on a node is known by its depth-first number.
        Digraph predecessors = Digraph.Reverse(graph);
        var forest = new Forest(nodes.Count);
        int[] semi = forest.Semidominators;
        int[] dominator = new int[nodes.Count];
        int[] bucket = Filled(nodes.Count);
        int[] nextInBucket = new int[nodes.Count];
        for (int number = nodes.Count - 1; number > 0; number--)
        {
            foreach (int predecessor in predecessors.Successors(nodes[number]))
            {
                if (numberOf[predecessor] != None)
                {
                    semi[number] = Math.Min(semi[number], semi[forest.Lowest(numberOf[predecessor])]);
                }
            }

            nextInBucket[number] = bucket[semi[number]];
            bucket[semi[number]] = number;
            int above = parent[number];
            forest.Link(above, number);
            for (int waiting = bucket[above]; waiting != None; waiting = nextInBucket[waiting])
            {
                int lowest = forest.Lowest(waiting);
                dominator[waiting] = semi[lowest] < semi[waiting] ? lowest : above;
            }

            bucket[above] = None;
        }

        int[] result = Filled(graph.NodeCount);
        for (int number = 1; number < nodes.Count; number++)
        {
            if (dominator[number] != semi[number])
            {
                dominator[number] = dominator[dominator[number]];
            }

            result[nodes[number]] = nodes[dominator[number]];
        }

        return result;
    }

    private static int[] Filled(int length)
    {
        int[] array = new int[length];
        Array.Fill(array, None);
        return array;
    }

    /// <summary>The part of the depth-first tree that has been processed.</summary>
    private sealed class Forest(int size)
    {
        private readonly int[] _ancestor = Filled(size);
        private readonly int[] _lowest = [.. Enumerable.Range(0, size)];
        private readonly Stack<int> _path = new();

        public int[] Semidominators { get; } = [.. Enumerable.Range(0, size)];

        public void Link(int parent, int child) => _ancestor[child] = parent;

        /// <summary>The node with the least semidominator on the path up from this one, leaving out the root.</summary>
        public int Lowest(int node)
        {
            for (int step = node; _ancestor[step] != None && _ancestor[_ancestor[step]] != None; step = _ancestor[step])
            {
                _path.Push(step);
            }

            while (_path.TryPop(out int step))
            {
                int above = _ancestor[step];
                if (Semidominators[_lowest[above]] < Semidominators[_lowest[step]])
                {
                    _lowest[step] = _lowest[above];
                }

                _ancestor[step] = _ancestor[above];
            }

            return _lowest[node];
        }
    }
}
