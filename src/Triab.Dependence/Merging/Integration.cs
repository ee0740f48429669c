using Triab.Dependence.Representation;
using Triab.Dependence.Structured;
using static Triab.Dependence.Merging.Component;

namespace Triab.Dependence.Merging;

/// <summary>Why two variants cannot be merged, and the lines of each that take part.</summary>
public sealed record Interference(string Procedure, string Reason, IReadOnlyList<int> LinesOfA, IReadOnlyList<int> LinesOfB);

/// <summary>Merges three versions of one procedure, after Yang, Horwitz and Reps.</summary>
/// <remarks>Whatever is built is checked by congruence against the three, so the guarantee does not rest on how it was built.</remarks>
internal sealed class Integration
{
    private readonly RepresentationGraph[] _graphs;
    private readonly Dictionary<Vertex, int> _classes;
    private readonly Dictionary<Vertex, Component> _components;
    private readonly List<Component> _all;
    private readonly Dictionary<string, Vertex> _outputs = [];

    public Integration(RepresentationGraph @base, RepresentationGraph a, RepresentationGraph b)
    {
        _graphs = [@base, a, b];
        _classes = Congruence.Of(_graphs);
        _components = Match(_graphs, _classes);
        _all = [.. _components.Values.Distinct()];
    }

    public List<Interference> Interferences { get; } = [];

    /// <summary>Null if there is interference.</summary>
    public List<Statement>? Merge()
    {
        ChooseOutputs();
        _all.ForEach(Choose);
        if (Interferences.Count > 0)
        {
            return null;
        }

        PlaceComponents();
        IEnumerable<Component> outputs = _outputs.Values.Select(use => _components[use]);
        List<Component> written = _all.FindAll(component => component.Chosen.Statement is not null && !IsIntermediate(component));
        var scheduler = new Scheduler(Close([.. outputs, .. written]), _components);
        if (scheduler.Schedule() is not { } body)
        {
            Interfere(scheduler.Problem, scheduler.Culprits.SelectMany(component => component.Members));
            return null;
        }

        Verify(body);
        return Interferences.Count == 0 ? body : null;
    }

    /// <summary>
    /// One variant dropped it or changed its behaviour, and the other left it alone. It stays only if something needs it.
    /// </summary>
    private static bool IsIntermediate(Component component) => component.Members switch
    {
        [{ } original, var a, var b] when a is null || b is null => ((a ?? b)?.Text ?? original.Text) == original.Text,
        _ => false,
    };

    private void ChooseOutputs()
    {
        Dictionary<string, Vertex>[] uses =
            [.. _graphs.Select(graph =>
                graph.Vertices.Where(each => each.Kind == VertexKind.FinalUse).ToDictionary(each => each.Variable!))];
        foreach (string name in uses[A].Keys.Union(uses[B].Keys).Order(StringComparer.Ordinal))
        {
            Vertex? original = uses[Base].GetValueOrDefault(name);
            Vertex[] both = [.. new[] { uses[A].GetValueOrDefault(name), uses[B].GetValueOrDefault(name) }.OfType<Vertex>()];

            // A variable that the base lacks and a variant only reads keeps its input value, which is no change.
            bool IsChanged(Vertex use) =>
                original is null ? use.Inputs[0].Kind != VertexKind.Initialize : _classes[use] != _classes[original];
            Vertex[] changed = Array.FindAll(both, IsChanged);
            if (changed is [var a, var b] && _classes[a] != _classes[b])
            {
                Interfere($"both change {Describe(name)}, and not in the same way", changed.SelectMany(Causes));
            }
            else if (changed.Length > 0 || both.Length == 2 || original is null)
            {
                _outputs[name] = changed.FirstOrDefault() ?? both[0];
            }
        }
    }

    private static string Describe(string output) => output == ScalarProgram.Result ? "the result" : $"the final value of `{output}`";

    /// <summary>The statements behind a vertex whose text the base does not have, or failing those, all whose behaviour is new.</summary>
    private IEnumerable<Vertex> Causes(Vertex vertex)
    {
        List<Vertex> slice = [vertex];
        HashSet<Vertex> seen = [vertex];
        for (int next = 0; next < slice.Count; next++)
        {
            slice.AddRange(Sources(slice[next]).Where(seen.Add));
        }

        HashSet<string> known = [.. _graphs[Base].Vertices.Select(each => each.Text)];
        List<Vertex> changed = slice.FindAll(each => each.Statement is not null && _components[each].Members[Base] is null);
        return changed.Exists(each => !known.Contains(each.Text)) ? changed.Where(each => !known.Contains(each.Text)) : changed;
    }

    private static IEnumerable<Vertex> Sources(Vertex vertex) =>
        vertex.Inputs.Select(input => input.Definition).Append(vertex.Predicate).Append(vertex.Parent).OfType<Vertex>();

    /// <summary>A variant that changed a component's text or edges wins over one that did not.</summary>
    private void Choose(Component component)
    {
        component.Chosen = component.Members[A] ?? component.Members[B] ?? component.Members[Base]!;
        if (component.Members is not [var original, { } a, { } b])
        {
            return;
        }

        if (a.Text != b.Text && a.Text != original?.Text && b.Text != original?.Text)
        {
            Interfere($"both rewrite one statement, as `{a.Text}` and as `{b.Text}`", [a, b]);
        }

        bool keepsEdges = original is not null
            && Sources(a).Select(each => _components[each]).SequenceEqual(Sources(original).Select(each => _components[each]));
        if (a.Text == original?.Text && (b.Text != a.Text || keepsEdges))
        {
            component.Chosen = b;
        }
    }

    /// <summary>The base's statements keep their order, and a new one follows the statement that it follows in its variant.</summary>
    private void PlaceComponents()
    {
        foreach ((int side, RepresentationGraph graph) in _graphs.Index())
        {
            List<Vertex> statements = [.. graph.Vertices.Where(vertex => vertex.Statement is not null)];
            (double place, string run) = (0, "");
            foreach (Vertex vertex in statements)
            {
                Component component = _components[vertex];
                if (component.Members[Base] is { } original)
                {
                    (place, run) = (original.Id, "");
                    component.Order = (place, "", 0);
                }
                else if (side == A || component.Members[A] is null)
                {
                    // Runs that both variants add at one place are ordered by their first statement, so that A and B commute.
                    run = run.Length > 0 ? run : vertex.Text;
                    component.Order = (place + 0.5, run, vertex.Id);
                }
            }
        }
    }

    private List<Component> Close(List<Component> roots)
    {
        List<Component> reached = [.. roots.Distinct()];
        HashSet<Component> seen = [.. reached];
        for (int next = 0; next < reached.Count; next++)
        {
            reached.AddRange(Sources(reached[next].Chosen).Select(source => _components[source]).Where(seen.Add));
        }

        return reached;
    }

    /// <summary>
    /// Each output must be the chosen one, and each loop and division one that runs in a variant, which makes the merge terminate.
    /// </summary>
    private void Verify(List<Statement> body)
    {
        var merged = new RepresentationGraph(_graphs[A].Program with { Body = body, Outputs = [.. _outputs.Keys] });
        Dictionary<Vertex, int> classes = Congruence.Of([.. _graphs, merged]);
        HashSet<int> known = [.. _components.Keys.Select(vertex => classes[vertex])];
        foreach (Vertex vertex in merged.Vertices)
        {
            if (vertex.Kind == VertexKind.FinalUse && classes[vertex] != classes[_outputs[vertex.Variable!]])
            {
                Interfere($"together the changes disturb {Describe(vertex.Variable!)}", Causes(_outputs[vertex.Variable!]));
            }
            else if ((vertex.Kind == VertexKind.WhilePredicate || vertex.Statement?.Expression.MayFail() == true)
                && !known.Contains(classes[vertex]))
            {
                Interfere($"together the changes give `{vertex.Text}` values that it has in neither", _components.Keys.Where(each =>
                    each.Text == vertex.Text));
            }
        }
    }

    private void Interfere(string reason, IEnumerable<Vertex?> vertices)
    {
        HashSet<Vertex?> involved = [.. vertices];
        int[] Lines(int side) =>
            [.. _graphs[side].Vertices.Where(involved.Contains).Select(each => each.Line).Where(line => line > 0).Distinct().Order()];
        Interferences.Add(new Interference(_graphs[A].Name, reason, Lines(A), Lines(B)));
    }
}
