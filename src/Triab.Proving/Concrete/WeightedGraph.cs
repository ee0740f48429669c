using Triab.Logic.Outcomes;

namespace Triab.Proving.Concrete;

/// <summary>A finite Markov chain that may lose weight, solved exactly by eliminating its inner nodes.</summary>
internal sealed class WeightedGraph
{
    /// <summary>Has no predecessor.</summary>
    public const int Source = 0;

    private readonly List<Dictionary<int, Rational>> _successors = [[]];
    private readonly List<HashSet<int>> _predecessors = [[]];

    public int AddNode()
    {
        _successors.Add([]);
        _predecessors.Add([]);
        return _successors.Count - 1;
    }

    public void AddEdge(int from, int to, Rational weight)
    {
        _successors[from][to] = _successors[from].GetValueOrDefault(to) + weight;
        _predecessors[to].Add(from);
    }

    /// <summary>The probability of ending in each node that has no successor. It consumes the graph.</summary>
    public Dictionary<int, Rational> Absorb(CancellationToken cancellation)
    {
        // Few new edges arise if the node with the fewest paths through it goes first.
        var queue = new PriorityQueue<int, (long Cost, int Node)>();
        void Enqueue(int node) => queue.Enqueue(node, (CostOf(node), node));
        Enumerable.Range(Source + 1, _successors.Count - 1).ToList().ForEach(Enqueue);
        while (queue.TryDequeue(out int node, out (long Cost, int) priority))
        {
            cancellation.ThrowIfCancellationRequested();
            if (node != Source && _successors[node].Count > 0 && priority.Cost == CostOf(node))
            {
                int[] neighbours = [.. _successors[node].Keys, .. _predecessors[node]];
                Eliminate(node);
                Array.ForEach(neighbours, Enqueue);
            }
        }

        return _successors[Source];
    }

    /// <summary>Zero where only the source leads to it, so that a graph without cycles is solved by pushing weight forward.</summary>
    private long CostOf(int node) =>
        (long)_successors[node].Count * (_predecessors[node].Count - (_predecessors[node].Contains(Source) ? 1 : 0));

    private void Eliminate(int node)
    {
        Dictionary<int, Rational> exits = _successors[node];
        exits.Remove(node, out Rational stays);
        _predecessors[node].Remove(node);
        foreach (int predecessor in _predecessors[node])
        {
            _successors[predecessor].Remove(node, out Rational arrives);
            foreach ((int target, Rational leaves) in exits)
            {
                AddEdge(predecessor, target, arrives * leaves / (Rational.One - stays));
            }
        }

        foreach (int target in exits.Keys)
        {
            _predecessors[target].Remove(node);
        }

        exits.Clear();
        _predecessors[node].Clear();
    }
}
