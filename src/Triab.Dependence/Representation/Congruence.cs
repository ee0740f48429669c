using Triab.Dependence.Structured;

namespace Triab.Dependence.Representation;

/// <summary>
/// Sequence congruence, after Yang, Horwitz and Reps: vertices of one class have equal sequences if their programs terminate.
/// </summary>
internal static class Congruence
{
    /// <summary>The class of every vertex of the graphs but the selecting phis.</summary>
    public static Dictionary<Vertex, int> Of(params RepresentationGraph[] graphs)
    {
        List<Vertex> vertices = [.. graphs.SelectMany(graph => graph.Vertices).Where(vertex => !vertex.IsSelector)];
        Dictionary<Vertex, int> numbers = vertices.Index().ToDictionary(each => each.Item, each => each.Index);

        // A copy has the number of its source. Statements come first in a graph, so most sources are known by then.
        var sources = new Dictionary<Vertex, Vertex>();
        int SourceOf(Vertex vertex)
        {
            Vertex source = vertex.Definition;
            while (IsCopy(source))
            {
                source = sources.GetValueOrDefault(source) ?? source.Inputs[0].Definition;
            }

            return numbers[sources[vertex] = source];
        }

        int[] byData = Partition.Refine(
            vertices.Select(LabelOf),
            vertices.ConvertAll<int[]>(vertex =>
                IsCopy(vertex) ? [] : [.. vertex.Inputs.Append(vertex.Predicate).OfType<Vertex>().Select(SourceOf)]));
        int[] byControl = Partition.Refine(
            vertices.Select(vertex => (byData[SourceOf(vertex)], vertex.Branch, vertex.Loop is null)),
            vertices.ConvertAll<int[]>(vertex =>
                [.. new[] { vertex.Parent, vertex.Loop }.OfType<Vertex>().Select(control => numbers[control])]));
        return vertices.ToDictionary(vertex => vertex, vertex => byControl[numbers[vertex]]);
    }

    private static bool IsCopy(Vertex vertex) => vertex.Kind == VertexKind.FinalUse || vertex.Statement?.Expression is Variable;

    private static string LabelOf(Vertex vertex) => vertex.Kind switch
    {
        VertexKind.Initialize => $"Initialize {vertex.Variable}",
        VertexKind.PhiEnter => $"phi_Enter {LoopDepth(vertex)}",
        _ => vertex.Statement?.Expression.Shape(vertex.Reads) ?? vertex.KindName,
    };

    private static int LoopDepth(Vertex vertex) => vertex.Parent is { } parent ? LoopDepth(parent) + (parent.Loop is null ? 0 : 1) : 0;
}
