using Triab.Dependence.Structured;
using Triab.Formats.Tri;
using Triab.Ir;

namespace Triab.Dependence.Representation;

/// <summary>The program representation graph of a structured scalar function, after Ramalingam and Reps.</summary>
public sealed class RepresentationGraph
{
    internal RepresentationGraph(ScalarProgram program) => (Program, Vertices) = (program, GraphBuilder.Build(program));

    public string Name => Program.Name;

    /// <summary>By id. Start is the first, and statements follow in their order.</summary>
    public IReadOnlyList<Vertex> Vertices { get; }

    public IEnumerable<string> Parameters => Program.Parameters;

    /// <summary>The variables whose initial value is needed.</summary>
    public IEnumerable<string> Inputs => Vertices.Where(vertex => vertex.Kind == VertexKind.Initialize).Select(vertex => vertex.Variable!);

    internal ScalarProgram Program { get; }

    /// <summary>Throws <see cref="InputException"/> if the procedure is not structured and scalar.</summary>
    /// <param name="outputs">Null for the result, or without one, all variables.</param>
    public static RepresentationGraph Of(TriProcedure procedure, string path, IReadOnlyList<string>? outputs = null) =>
        Observing(new TriRaiser(procedure, path).Raise(), outputs);

    /// <inheritdoc cref="Of(TriProcedure, string, IReadOnlyList{string}?)"/>
    public static RepresentationGraph Of(Function function, IReadOnlyList<string>? outputs = null) =>
        Observing(new IrRaiser(function).Raise(), outputs);

    /// <summary>The least fixed point, by vertex id, with each sequence cut off at <paramref name="cap"/> elements.</summary>
    /// <param name="inputs">An input that is missing has the empty sequence.</param>
    public List<long>[] Evaluate(IReadOnlyDictionary<string, long> inputs, int cap) => new SequenceEvaluator(this, inputs, cap).Run();

    private static RepresentationGraph Observing(ScalarProgram program, IReadOnlyList<string>? outputs) =>
        outputs?.Except(program.Variables).FirstOrDefault() is { } unknown
            ? throw new InputException(
                $"`{program.Name}` has no variable '{unknown}' to observe. It has: {string.Join(", ", program.Variables)}.")
            : new(outputs is null ? program : program with { Outputs = [.. outputs.Distinct()] });
}
