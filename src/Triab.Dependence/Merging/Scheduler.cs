using Triab.Dependence.Representation;
using Triab.Dependence.Structured;

namespace Triab.Dependence.Merging;

/// <summary>Finds a program for a merged graph: an order of each block's statements in which every read sees its own definition.</summary>
/// <remarks>That is NP-complete, so the search backtracks within a budget.</remarks>
internal sealed class Scheduler
{
    private const int Budget = 5_000_000;

    private readonly Dictionary<Vertex, Component> _components;
    private readonly ILookup<Place, Component> _children;
    private readonly List<Component> _merged;

    /// <summary>By block: who reads which variable from whom. A null reader is the block's end, and a null source its start.</summary>
    private readonly Dictionary<Place, HashSet<Flow>> _flows = [];
    private int _steps;

    public Scheduler(List<Component> merged, Dictionary<Vertex, Component> components)
    {
        (_merged, _components) = (merged, components);
        _children = merged.Where(component => component.Chosen.Statement is not null)
            .OrderBy(component => component.Order.Place).ThenBy(component => component.Order.Text, StringComparer.Ordinal)
            .ThenBy(component => component.Order.Id).ToLookup(PlaceOf);
    }

    public string Problem { get; private set; } = "";

    public List<Component> Culprits { get; } = [];

    public List<Statement>? Schedule()
    {
        Component? start = _merged.Find(component => component.Chosen.Kind == VertexKind.Start);
        return start is null ? [] : _merged.TrueForAll(AddFlows) ? Build(new Place(start, true)) : null;
    }

    private Place PlaceOf(Component component) => new(_components[component.Chosen.Parent!], component.Chosen.Branch);

    private bool AddFlows(Component component)
    {
        Vertex vertex = component.Chosen;
        Component unit = vertex.Predicate is null ? component : _components[vertex.Predicate];
        foreach ((int index, Vertex input) in vertex.Inputs.Index())
        {
            Component source = _components[input.Definition];
            bool isAtOwnHead = source.Chosen.Kind == VertexKind.PhiEnter && _components[source.Chosen.Predicate!] == unit;
            bool isConnected = (vertex.Kind, index) switch
            {
                (VertexKind.WhilePredicate or VertexKind.PhiExit, _) when isAtOwnHead => true,
                (VertexKind.FinalUse, _) => Connect(source, PlaceOf(component), reader: null),
                (VertexKind.PhiIf, _) => Connect(source, new Place(unit, index == 0), reader: null),
                (VertexKind.PhiEnter, 1) => Connect(source, new Place(unit, true), reader: null),
                _ => Connect(source, PlaceOf(unit), unit),
            };
            if (!isConnected)
            {
                Fail($"`{unit.Chosen.Text}` needs a value of `{source.Chosen.Variable}` that the other change computes in another block",
                    [unit, source]);
                return false;
            }
        }

        return true;
    }

    /// <summary>Leads a value from its block down to a reader in that block or one inside it.</summary>
    private bool Connect(Component source, Place place, Component? reader)
    {
        Vertex definition = source.Chosen;
        Component? statement = definition.Predicate is null ? source : _components[definition.Predicate];
        (Place home, statement) = definition.Kind switch
        {
            VertexKind.Initialize => (PlaceOf(source), null),
            VertexKind.PhiEnter => (new Place(statement, true), null),
            _ => (PlaceOf(statement), statement),
        };
        for (int depth = 0; depth < _merged.Count; depth++)
        {
            _flows.TryAdd(place, []);
            _flows[place].Add(new Flow(definition.Variable!, place == home ? statement : null, reader));
            if (place == home || place.Parent.Chosen.Kind == VertexKind.Start)
            {
                break;
            }

            (reader, place) = (place.Parent, PlaceOf(place.Parent));
        }

        return place == home;
    }

    private List<Statement>? Build(Place place)
    {
        var statements = new Dictionary<Component, Statement>();
        foreach (Component child in _children[place])
        {
            Statement original = child.Chosen.Statement!;
            if (Build(new Place(child, true)) is not { } first || Build(new Place(child, false)) is not { } second)
            {
                return null;
            }

            statements[child] = original switch
            {
                IfStatement => new IfStatement(original.Expression, first, second, original.Line) { Syntax = original.Syntax },
                WhileStatement => new WhileStatement(original.Expression, first, original.Line) { Syntax = original.Syntax },
                _ => original,
            };
        }

        return statements.Count == 0 ? [] : Order([.. _children[place]], statements, _flows.GetValueOrDefault(place, []));
    }

    private List<Statement>? Order(List<Component> units, Dictionary<Component, Statement> statements, HashSet<Flow> flows)
    {
        ILookup<Component?, Flow> reads = flows.ToLookup(flow => flow.Reader);
        ILookup<string, Flow> byVariable = flows.ToLookup(flow => flow.Variable);
        HashSet<Component> placed = [];
        bool IsOpen(Flow flow) =>
            (flow.Source is null || placed.Contains(flow.Source)) && (flow.Reader is null || !placed.Contains(flow.Reader));
        IEnumerable<Flow> Broken(Component unit) =>
            statements[unit].Assigned.SelectMany(name => byVariable[name]).Where(flow => flow.Reader != unit && IsOpen(flow));
        bool HasInputs(Component unit) => reads[unit].All(IsOpen);

        // Whether the rest can be ordered depends only on which units are placed, so a set that failed is not tried again.
        var failed = new HashSet<int[]>(SequenceComparer.Instance);
        var path = new Stack<int>();
        (int Depth, Component Unit, Flow Flow)? deepest = null;
        for (int next = 0; path.Count < units.Count;)
        {
            next = units.FindIndex(next, unit => !placed.Contains(unit) && HasInputs(unit) && !Broken(unit).Any());
            if (next >= 0)
            {
                path.Push(next);
                placed.Add(units[next]);
                next = failed.Count > 0 && failed.Contains([.. path.Order()]) ? units.Count : 0;
                continue;
            }

            if (path.Count > (deepest?.Depth ?? -1)
                && units.Find(unit => !placed.Contains(unit) && HasInputs(unit) && Broken(unit).Any()) is { } blocked)
            {
                deepest = (path.Count, blocked, Broken(blocked).First());
            }

            failed.Add([.. path.Order()]);
            if ((_steps += units.Count) > Budget || !path.TryPop(out int last))
            {
                string reason = _steps > Budget
                    ? "no order of the statements was found within the budget"
                    : "no order of the statements serves both";
                Fail(
                    deepest is var (_, unit, flow)
                        ? $"{reason}: `{unit.Chosen.Text}` would overwrite a value of `{flow.Variable}` that is still needed"
                        : reason,
                    deepest is { } stuck ? new[] { stuck.Unit, stuck.Flow.Source, stuck.Flow.Reader } : units.AsEnumerable<Component?>());
                return null;
            }

            placed.Remove(units[last]);
            next = last + 1;
        }

        return [.. path.Reverse().Select(index => statements[units[index]])];
    }

    private void Fail(string problem, IEnumerable<Component?> culprits)
    {
        Problem = problem;
        Culprits.AddRange(culprits.OfType<Component>());
    }

    private readonly record struct Place(Component Parent, bool Branch);

    private readonly record struct Flow(string Variable, Component? Source, Component? Reader);
}
