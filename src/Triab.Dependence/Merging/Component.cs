using Triab.Dependence.Representation;

namespace Triab.Dependence.Merging;

/// <summary>Corresponding vertices of the base and the two variants: congruent, of one kind, and for one variable.</summary>
internal sealed class Component
{
    public const int Base = 0;
    public const int A = 1;
    public const int B = 2;

    public Vertex?[] Members { get; } = new Vertex?[3];

    /// <summary>The member whose text and edges the merge takes.</summary>
    public Vertex Chosen { get; set; } = null!;

    /// <summary>Where it stands among its siblings, if nothing forces another order.</summary>
    public (double Place, string Text, int Id) Order { get; set; }

    /// <summary>Gives the component of every vertex but the selecting phis.</summary>
    /// <remarks>
    /// Text has no tags from an editor, so several congruent candidates are told apart by their text, and then by their order.
    /// </remarks>
    public static Dictionary<Vertex, Component> Match(RepresentationGraph[] graphs, Dictionary<Vertex, int> classes)
    {
        var components = new Dictionary<Vertex, Component>();
        Func<Vertex, string>[] likenesses =
        [
            vertex => string.Join('\n', vertex.Statement?.Descendants.Select(each => each.Text) ?? []),
            vertex => vertex.Text,
            _ => "",
        ];

        // A phi corresponds only if its statement does, so statements go first.
        foreach (bool isPhi in new[] { false, true })
        {
            List<Vertex>[] vertices =
                [.. graphs.Select(graph => graph.Vertices.Where(each => !each.IsSelector && each.Predicate is not null == isPhi).ToList())];
            vertices[Base].ForEach(vertex => (components[vertex] = new Component()).Members[Base] = vertex);
            foreach (int side in new[] { A, B })
            {
                Array.ForEach(likenesses,
                    likeness => Join(vertices[Base].Concat(side == B ? vertices[A].Where(IsNew) : []), vertices[side], side, likeness));
                vertices[side].FindAll(vertex => !components.ContainsKey(vertex))
                    .ForEach(vertex => (components[vertex] = new Component()).Members[side] = vertex);
            }
        }

        return components;

        bool IsNew(Vertex vertex) => components[vertex].Members[Base] is null;

        void Join(IEnumerable<Vertex> known, List<Vertex> vertices, int side, Func<Vertex, string> likeness)
        {
            Component? StatementOf(Vertex phi) => phi.Predicate is null ? null : components[phi.Predicate];
            object KeyOf(Vertex vertex) => (classes[vertex], vertex.Kind, vertex.Variable, StatementOf(vertex), likeness(vertex));

            Dictionary<object, Queue<Vertex>> free = known.Where(vertex => components[vertex].Members[side] is null)
                .GroupBy(KeyOf).ToDictionary(group => group.Key, group => new Queue<Vertex>(group));
            foreach (Vertex vertex in vertices.Where(vertex => !components.ContainsKey(vertex)))
            {
                if (free.GetValueOrDefault(KeyOf(vertex))?.TryDequeue(out Vertex? partner) == true)
                {
                    (components[vertex] = components[partner!]).Members[side] = vertex;
                }
            }
        }
    }
}
