using Triab.Graphs;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

internal enum Crossing
{
    /// <summary>Within a function, or a summary of a callee.</summary>
    None,

    /// <summary>A function's input depends on what a caller passes.</summary>
    ToCaller,

    /// <summary>What a call gives depends on the callee's output.</summary>
    ToCallee,

    /// <summary>Through state that outlives a function which no call in the file runs. No path returns from there.</summary>
    Outside,
}

/// <summary>A value or a region that passes into or out of a function.</summary>
internal readonly record struct Channel(object Place, bool IsMemory)
{
    public static Channel Result => new(nameof(Result), IsMemory: false);
}

/// <summary>The nodes at a function's boundary, as the function or one of its calls has them.</summary>
internal sealed class Boundary(int start)
{
    /// <summary>Stands for being called.</summary>
    public int Start => start;

    public Dictionary<Channel, int> Inputs { get; } = [];

    public Dictionary<Channel, int> Outputs { get; } = [];
}

/// <summary>What depends on what in a whole module, after Horwitz, Reps and Binkley's system dependence graph.</summary>
internal sealed class DependenceGraph
{
    private readonly List<List<int>> _local = [];
    private readonly List<(int User, int Source, Crossing Crossing)> _crossings = [];
    private readonly Dictionary<(bool, bool), Digraph> _steps = [];

    /// <summary>By node: the instruction that it is part of, if any.</summary>
    public List<Instruction?> Owners { get; } = [];

    public Dictionary<Function, Boundary> Functions { get; } = [];

    public List<(Call Call, Function Callee, Boundary Nodes)> Calls { get; } = [];

    public int Add(Instruction? owner = null)
    {
        Owners.Add(owner);
        _local.Add([]);
        return Owners.Count - 1;
    }

    public void Depend(int user, int source, Crossing crossing = Crossing.None)
    {
        if (crossing == Crossing.None)
        {
            _local[user].Add(source);
        }
        else
        {
            _crossings.Add((user, source, crossing));
        }
    }

    /// <summary>Joins calls to callees, and makes each output of a call depend on just the inputs that reach it in the callee.</summary>
    public void LinkCalls()
    {
        foreach ((_, Function callee, Boundary call) in Calls)
        {
            Boundary body = Functions[callee];
            Depend(body.Start, call.Start, Crossing.ToCaller);
            foreach ((Channel channel, int node) in call.Inputs)
            {
                Depend(body.Inputs[channel], node, Crossing.ToCaller);
            }

            foreach ((Channel channel, int node) in call.Outputs)
            {
                Depend(node, body.Outputs[channel], Crossing.ToCallee);
            }
        }

        AddSummaries();
    }

    /// <summary>
    /// Adds what the seeds reach. Once a path has entered a callee it never leaves, so one call does not drag in the others.
    /// </summary>
    /// <param name="mayLeave">Whether paths may first go out to the callers of the seeds' functions.</param>
    public void Reach(HashSet<int> reached, IEnumerable<int> seeds, bool isForward, bool mayLeave)
    {
        List<int> found = [.. seeds.Where(reached.Add)];
        foreach (bool isLeaving in mayLeave ? new[] { true, false } : [false])
        {
            Digraph steps = Steps(isForward, isLeaving);
            for (int next = 0; next < found.Count; next++)
            {
                foreach (int node in steps.Successors(found[next]))
                {
                    if (reached.Add(node))
                    {
                        found.Add(node);
                    }
                }
            }
        }
    }

    private Digraph Steps(bool isForward, bool isLeaving)
    {
        if (!_steps.TryGetValue((isForward, isLeaving), out Digraph? steps))
        {
            Crossing allowed = isForward == isLeaving ? Crossing.ToCallee : Crossing.ToCaller;
            IEnumerable<(int User, int Source)> edges = _local.SelectMany((sources, user) => sources.Select(source => (user, source)))
                .Concat(_crossings.Where(edge => edge.Crossing == allowed || (isLeaving && edge.Crossing == Crossing.Outside))
                    .Select(edge => (edge.User, edge.Source)));
            steps = new Digraph(Owners.Count, [.. edges.Select(edge => isForward ? (edge.Source, edge.User) : edge)]);
            _steps[(isForward, isLeaving)] = steps;
        }

        return steps;
    }

    private void AddSummaries()
    {
        // By node: one bit for each output of its function that depends on it.
        ulong[] feeds = new ulong[Owners.Count];
        var work = new Stack<(int Node, ulong Outputs)>();
        var inputs = new Dictionary<int, (Function Function, Channel Channel, Channel[] Outputs)>();
        foreach ((Function function, Boundary body) in Functions)
        {
            Channel[] outputs = [.. body.Outputs.Keys];
            body.Inputs.ToList().ForEach(input => inputs[input.Value] = (function, input.Key, outputs));
            outputs.Index().ToList().ForEach(output => work.Push((body.Outputs[output.Item], 1UL << output.Index)));
        }

        ILookup<Function, Boundary> callsOf = Calls.ToLookup(call => call.Callee, call => call.Nodes);
        while (work.TryPop(out var next))
        {
            ulong fresh = next.Outputs & ~feeds[next.Node];
            if (fresh == 0)
            {
                continue;
            }

            feeds[next.Node] |= fresh;
            _local[next.Node].ForEach(source => work.Push((source, fresh)));
            if (!inputs.TryGetValue(next.Node, out var input))
            {
                continue;
            }

            foreach (Channel output in input.Outputs.Where((_, bit) => (fresh >> bit & 1) != 0))
            {
                foreach (Boundary call in callsOf[input.Function])
                {
                    if (call.Outputs.TryGetValue(output, out int user) && call.Inputs.TryGetValue(input.Channel, out int source))
                    {
                        Depend(user, source);
                        work.Push((source, feeds[user]));
                    }
                }
            }
        }
    }
}
