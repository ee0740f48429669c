using Triab.Ir.Interpreter;

namespace Triab.Dependence.Representation;

/// <summary>Solves a graph's equations by appending one element at a time. Any value but 0 is true.</summary>
internal sealed class SequenceEvaluator(RepresentationGraph graph, IReadOnlyDictionary<string, long> inputs, int cap)
{
    private readonly List<long>[] _sequences = [.. graph.Vertices.Select(_ => new List<long>())];

    /// <summary>By vertex: the elements used so far of its first and second input.</summary>
    private readonly int[][] _used = [.. graph.Vertices.Select(_ => new int[2])];

    public List<long>[] Sequences => _sequences;

    public List<long>[] Run()
    {
        ILookup<Vertex, Vertex> users = graph.Vertices
            .SelectMany(user => user.Inputs.Append(user.Predicate).Append(user.Parent).OfType<Vertex>().Select(source => (source, user)))
            .ToLookup(edge => edge.source, edge => edge.user);
        var work = new Queue<Vertex>(graph.Vertices);
        HashSet<Vertex> waiting = [.. graph.Vertices];
        while (work.TryDequeue(out Vertex? vertex))
        {
            waiting.Remove(vertex);
            int before = _sequences[vertex.Id].Count;
            while (Extend(vertex))
            {
                // Each round appends an element.
            }

            foreach (Vertex user in _sequences[vertex.Id].Count > before ? users[vertex].Where(waiting.Add) : [])
            {
                work.Enqueue(user);
            }
        }

        return _sequences;
    }

    /// <summary>Appends the vertex's next element, if its inputs have what that needs.</summary>
    public bool Extend(Vertex vertex)
    {
        List<long> own = _sequences[vertex.Id];
        if (own.Count >= cap || Next(vertex, own) is not { } value)
        {
            return false;
        }

        own.Add(value);
        return true;
    }

    private long? Next(Vertex vertex, List<long> own) => vertex.Kind switch
    {
        VertexKind.Start => own.Count == 0 ? 1 : null,
        VertexKind.Initialize => own.Count == 0 ? Input(vertex.Variable!) : null,
        VertexKind.FinalUse => At(vertex.Inputs[0], own.Count),
        VertexKind.PhiTrue or VertexKind.PhiWhile => Select(vertex, true, vertex.Predicate!, vertex.Inputs[0]),
        VertexKind.PhiFalse or VertexKind.PhiExit => Select(vertex, false, vertex.Predicate!, vertex.Inputs[0]),
        VertexKind.PhiIf => At(vertex.Predicate!, own.Count) is { } test ? Take(vertex, test != 0 ? 0 : 1) : null,
        VertexKind.PhiEnter or VertexKind.PhiCopy => (own.Count == 0 ? 0 : At(vertex.Predicate!, own.Count - 1)) switch
        {
            null => null,
            0 => Take(vertex, 0),
            _ => vertex.Kind == VertexKind.PhiEnter ? Take(vertex, 1) : own[^1],
        },
        _ when vertex.Inputs.Count > 0 => vertex.Inputs.All(input => At(input, own.Count) is not null) ? Apply(vertex, own.Count) : null,

        // A loop whose constant test holds is never left.
        VertexKind.WhilePredicate when own is [not 0, ..] => own[0],
        _ => Select(vertex, vertex.Branch, vertex.Parent!, vertex.Parent!) is null ? null : Apply(vertex, 0),
    };

    private long? Input(string name)
    {
        int bits = graph.Program.InputBits.GetValueOrDefault(name, 64);
        long Fit(long value) => bits == 1 ? Math.Abs(Math.Sign(value)) : value << (64 - bits) >> (64 - bits);
        return inputs.TryGetValue(name, out long given) ? Fit(given) : null;
    }

    private long? At(Vertex vertex, int index) => index < _sequences[vertex.Id].Count ? _sequences[vertex.Id][index] : null;

    private long? Take(Vertex vertex, int input)
    {
        long? value = At(vertex.Inputs[input], _used[vertex.Id][input]);
        _used[vertex.Id][input] += value is null ? 0 : 1;
        return value;
    }

    private long? Select(Vertex vertex, bool wanted, Vertex predicate, Vertex source)
    {
        for (ref int index = ref _used[vertex.Id][0]; At(predicate, index) is { } test; index++)
        {
            if (test != 0 == wanted)
            {
                long? value = At(source, index);
                index += value is null ? 0 : 1;
                return value;
            }
        }

        return null;
    }

    /// <summary>An operation that fails ends its own sequence only.</summary>
    private long? Apply(Vertex vertex, int index)
    {
        try
        {
            return vertex.Statement!.Expression.Evaluate(name => _sequences[vertex.Inputs[vertex.Reads.IndexOf(name)].Id][index]);
        }
        catch (RunStoppedException)
        {
            return null;
        }
    }
}
