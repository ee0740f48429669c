using System.Runtime.InteropServices;
using Triab.Graphs;

namespace Triab.Dependence;

/// <summary>
/// One pass of sequence congruence: the coarsest partition in which members of a class have their inputs in the same classes.
/// </summary>
/// <remarks>The largest part of a split class keeps its number, so a vertex moves O(log N) times, as in Hopcroft's algorithm.</remarks>
internal sealed class Partition
{
    private readonly int[] _classOf;
    private readonly List<HashSet<int>> _members = [];

    private Partition(int[] initial)
    {
        _classOf = initial;
        for (int vertex = 0; vertex < initial.Length; vertex++)
        {
            if (initial[vertex] == _members.Count)
            {
                _members.Add([]);
            }

            _members[initial[vertex]].Add(vertex);
        }
    }

    /// <param name="labels">Vertices with equal labels start in one class.</param>
    /// <param name="isUnordered">Tells the vertices whose inputs may come in any order.</param>
    public static int[] Refine<TLabel>(IEnumerable<TLabel> labels, IReadOnlyList<int[]> inputs, Predicate<int>? isUnordered = null)
        where TLabel : notnull
    {
        var numbers = new Dictionary<TLabel, int>();
        var partition =
            new Partition([.. labels.Select(label => numbers.TryAdd(label, numbers.Count) ? numbers.Count - 1 : numbers[label])]);
        var users = new Digraph(inputs.Count, [.. inputs.SelectMany((sources, user) => sources.Select(source => (source, user)))]);
        HashSet<int> stale = [.. Enumerable.Range(0, inputs.Count)];
        while (stale.Count > 0)
        {
            var parts = new Dictionary<int[], List<int>>(SequenceComparer.Instance);
            foreach (int vertex in stale)
            {
                int[] signature = partition.Signature(vertex, inputs[vertex], isUnordered?.Invoke(vertex) == true);
                (CollectionsMarshal.GetValueRefOrAddDefault(parts, signature, out _) ??= []).Add(vertex);
            }

            List<int> moved = [];
            foreach (IGrouping<int, List<int>> group in parts.GroupBy(part => part.Key[0], part => part.Value))
            {
                partition.Split(group.Key, [.. group], stale, moved);
            }

            stale = [];
            foreach (int vertex in moved)
            {
                foreach (int user in users.Successors(vertex))
                {
                    stale.Add(user);
                }
            }
        }

        return partition._classOf;
    }

    private int[] Signature(int vertex, int[] inputs, bool isUnordered)
    {
        int[] signature = [vertex, .. inputs];
        for (int index = 0; index < signature.Length; index++)
        {
            signature[index] = _classOf[signature[index]];
        }

        if (isUnordered)
        {
            signature.AsSpan(1).Sort();
        }

        return signature;
    }

    /// <summary>A stale member reads a class that is new, so it belongs with none of the members that are not stale.</summary>
    private void Split(int number, List<List<int>> parts, HashSet<int> stale, List<int> moved)
    {
        HashSet<int> members = _members[number];
        int settled = members.Count - parts.Sum(part => part.Count);
        List<int> largest = parts.MaxBy(part => part.Count)!;
        if (largest.Count > settled)
        {
            parts.Remove(largest);
            if (settled > 0)
            {
                parts.Add([.. members.Where(member => !stale.Contains(member))]);
            }
        }

        foreach (List<int> part in parts)
        {
            members.ExceptWith(part);
            part.ForEach(vertex => _classOf[vertex] = _members.Count);
            _members.Add([.. part]);
            moved.AddRange(part);
        }
    }
}

internal sealed class SequenceComparer : IEqualityComparer<int[]>
{
    public static SequenceComparer Instance { get; } = new();

    public bool Equals(int[]? first, int[]? second) => first.AsSpan().SequenceEqual(second);

    public int GetHashCode(int[] items)
    {
        var hash = new HashCode();
        hash.AddBytes(MemoryMarshal.AsBytes(items.AsSpan()));
        return hash.ToHashCode();
    }
}
