using Triab.Dependence.Structured;

namespace Triab.Dependence.Representation;

/// <summary>Makes the vertices of a program. A phi is made when something first asks for it.</summary>
internal sealed class GraphBuilder
{
    private readonly List<Vertex> _vertices = [];

    /// <summary>Inputs are looked up later, since a loop's lead back to it and a long program's would nest deeply.</summary>
    private readonly Queue<Action> _pending = [];

    public static List<Vertex> Build(ScalarProgram program)
    {
        var builder = new GraphBuilder();
        Vertex start = builder.Add(new Vertex(0, VertexKind.Start, null, branch: true));
        var top = new Region(start, Branch: true, Memoize(name => builder.Add(builder.New(VertexKind.Initialize, start, true, name))));
        Func<string, Vertex> atEnd = builder.Add(program.Body, top);
        foreach (string output in program.Outputs)
        {
            builder.Add(builder.New(VertexKind.FinalUse, start, true, output), () => [atEnd(output)]);
        }

        while (builder._pending.TryDequeue(out Action? connect))
        {
            connect();
        }

        return builder._vertices;
    }

    private static Func<string, Vertex> Memoize(Func<string, Vertex> make)
    {
        var made = new Dictionary<string, Vertex>();
        return name => made.TryGetValue(name, out Vertex? vertex) ? vertex : made[name] = make(name);
    }

    private Vertex New(VertexKind kind, Vertex parent, bool branch, string variable, Vertex? predicate = null) =>
        new(_vertices.Count, kind, parent, branch) { Variable = variable, Predicate = predicate };

    private Vertex Add(Vertex vertex, Func<IEnumerable<Vertex>>? inputs = null)
    {
        _vertices.Add(vertex);
        _pending.Enqueue(() => vertex.Sources.AddRange(inputs?.Invoke() ?? []));
        return vertex;
    }

    /// <summary>Returns the definitions that reach the end of the statements.</summary>
    private Func<string, Vertex> Add(List<Statement> statements, Region region)
    {
        var defined = System.Collections.Immutable.ImmutableDictionary<string, Func<string, Vertex>>.Empty;
        Func<string, Vertex> Current()
        {
            var snapshot = defined;
            return name => snapshot.GetValueOrDefault(name, region.AtStart)(name);
        }

        foreach (Statement statement in statements)
        {
            Func<string, Vertex> after = statement switch
            {
                IfStatement conditional => AddIf(conditional, region, Current()),
                WhileStatement loop => AddWhile(loop, region, Current()),
                _ => Constantly(AddStatement(VertexKind.Assignment, statement, region, Current())),
            };
            defined = defined.SetItems(statement.Assigned.Select(name => KeyValuePair.Create(name, after)));
        }

        return Current();
    }

    private static Func<string, Vertex> Constantly(Vertex vertex) => _ => vertex;

    private Vertex AddStatement(VertexKind kind, Statement statement, Region region, Func<string, Vertex> before)
    {
        List<string> reads = [.. statement.Expression.Variables().Distinct()];
        var vertex = new Vertex(_vertices.Count, kind, region.Parent, region.Branch)
        {
            Statement = statement,
            Variable = (statement as Assignment)?.Target,
            Reads = reads,
        };
        return Add(vertex, () => reads.Select(before));
    }

    private Func<string, Vertex> AddIf(IfStatement conditional, Region region, Func<string, Vertex> before)
    {
        Vertex test = AddStatement(VertexKind.IfPredicate, conditional, region, before);
        Func<string, Vertex> Arm(List<Statement> statements, VertexKind kind, bool branch) =>
            Add(statements, new Region(test, branch, Memoize(name => Add(New(kind, test, branch, name, test), () => [before(name)]))));

        Func<string, Vertex> afterThen = Arm(conditional.Then, VertexKind.PhiTrue, branch: true);
        Func<string, Vertex> afterElse = Arm(conditional.Else, VertexKind.PhiFalse, branch: false);
        return Memoize(name =>
            Add(New(VertexKind.PhiIf, region.Parent, region.Branch, name, test), () => [afterThen(name), afterElse(name)]));
    }

    private Func<string, Vertex> AddWhile(WhileStatement loop, Region region, Func<string, Vertex> before)
    {
        Vertex? test = null;
        Func<string, Vertex>? afterBody = null;
        Func<string, Vertex> atHead = Memoize(name => loop.Assigned.Contains(name)
            ? Add(New(VertexKind.PhiEnter, region.Parent, region.Branch, name, test), () => [before(name), afterBody!(name)])
            : Add(New(VertexKind.PhiCopy, region.Parent, region.Branch, name, test), () => [before(name)]));
        test = AddStatement(VertexKind.WhilePredicate, loop, region, atHead);
        afterBody = Add(loop.Body,
            new Region(test, true, Memoize(name => Add(New(VertexKind.PhiWhile, test, true, name, test), () => [atHead(name)]))));
        return Memoize(name => Add(New(VertexKind.PhiExit, region.Parent, region.Branch, name, test), () => [atHead(name)]));
    }

    private sealed record Region(Vertex Parent, bool Branch, Func<string, Vertex> AtStart);
}
