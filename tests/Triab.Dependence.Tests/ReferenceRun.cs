using Triab.Dependence.Representation;
using Triab.Dependence.Structured;

namespace Triab.Dependence.Tests;

/// <summary>
/// Runs a program's statements in order, and notes a variable's value wherever a phi stands. It reads no edge of the graph.
/// </summary>
internal sealed class ReferenceRun
{
    private readonly ILookup<(Statement, VertexKind), Vertex> _vertices;
    private readonly Dictionary<string, long> _store;
    private int _steps;

    public ReferenceRun(RepresentationGraph graph, Dictionary<string, long> inputs, int steps)
    {
        _vertices = graph.Vertices.ToLookup(vertex => (vertex.Statement ?? vertex.Predicate?.Statement, vertex.Kind));
        (_store, _steps) = (new(inputs), steps);
        Values = [.. graph.Vertices.Select(_ => new List<long>())];
        Values[0].Add(1);
        Note(null, VertexKind.Initialize);
        try
        {
            Terminated = Run(graph.Program.Body) && Note(null, VertexKind.FinalUse);
        }
        catch (Ir.Interpreter.RunStoppedException)
        {
            Terminated = false;
        }
    }

    public List<long>[] Values { get; }

    public bool Terminated { get; }

    private bool Note(Statement statement, params VertexKind[] kinds)
    {
        foreach (Vertex vertex in kinds.SelectMany(kind => _vertices[(statement, kind)]))
        {
            Values[vertex.Id].Add(_store[vertex.Variable]);
        }

        return true;
    }

    private long Evaluate(Statement statement, VertexKind kind)
    {
        long value = statement.Expression.Evaluate(name => _store[name]);
        Values[_vertices[(statement, kind)].Single().Id].Add(value);
        return value;
    }

    private bool Run(List<Statement> statements) => statements.TrueForAll(Run);

    private bool Run(Statement statement)
    {
        if (statement is Assignment assignment)
        {
            _store[assignment.Target] = Evaluate(statement, VertexKind.Assignment);
            return true;
        }

        if (statement is IfStatement conditional)
        {
            bool holds = Evaluate(statement, VertexKind.IfPredicate) != 0;
            Note(statement, holds ? VertexKind.PhiTrue : VertexKind.PhiFalse);
            return Run(holds ? conditional.Then : conditional.Else) && Note(statement, VertexKind.PhiIf);
        }

        while (_steps-- > 0)
        {
            Note(statement, VertexKind.PhiEnter, VertexKind.PhiCopy);
            if (Evaluate(statement, VertexKind.WhilePredicate) == 0)
            {
                return Note(statement, VertexKind.PhiExit);
            }

            if (!(Note(statement, VertexKind.PhiWhile) && Run(((WhileStatement)statement).Body)))
            {
                break;
            }
        }

        return false;
    }
}
