using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <param name="Inputs">Compared by the first pass of congruence.</param>
/// <param name="Control">The vertex that tells when this one runs, or none; compared by the second pass.</param>
/// <param name="Depth">The value is the same in all rounds of loops deeper than this.</param>
internal sealed record ValueVertex(string Label, int[] Inputs, int Control, int Depth, bool IsUnordered);

/// <summary>
/// The representation graphs of two versions of a function, in the form that congruence takes: no copies and no selecting phis.
/// </summary>
/// <remarks>
/// A vertex has a value for each round of the loops around it, and that is its instruction's value whenever the instruction runs.
/// Equal operations on equal vertices are one vertex.
/// </remarks>
internal sealed class ValueGraph
{
    /// <summary>No vertex. As an arm of <see cref="If"/>, a case that cannot arise.</summary>
    public const int None = -1;

    public const string WhenLabel = "when";

    /// <summary>Before the type to which a condition is widened.</summary>
    public const string TruthLabel = "truth ";

    private const string IfLabel = "phi_if";
    private const string NotLabel = "not";
    private const int MaxUnfolding = 16;

    private readonly List<ValueVertex> _vertices = [];
    private readonly Dictionary<string, int> _labels = [];
    private readonly Dictionary<int[], int> _known = new(SequenceComparer.Instance);
    private readonly long _budget;
    private long _steps;

    public ValueGraph(long budget = 20_000_000) => (_budget, True, False, Start) = (budget, Add("i1 1"), Add("i1 0"), Add("start"));

    /// <summary>Set for a <see cref="CaseComparer"/>. Loops then have no cycles: their heads are values that both versions share.</summary>
    public Assumptions? Assumptions { get; set; }

    public int True { get; }

    public int False { get; }

    public int Start { get; }

    public int Count => _vertices.Count;

    public bool IsExhausted => _steps > _budget;

    public ValueVertex this[int vertex] => _vertices[vertex];

    public void Spend(int steps) => _steps += steps;

    public int Add(string label, params int[] inputs) => Intern(new(label, inputs, None, DepthOf(inputs), IsUnordered: false));

    public int AddUnordered(string label, int first, int second) =>
        Intern(new(label, [Math.Min(first, second), Math.Max(first, second)], None, DepthOf([first, second]), IsUnordered: true));

    public int AddControlled(string label, int input, int control) => Intern(new(label, [input], control, 0, IsUnordered: false));

    /// <summary>A vertex of a loop whose inputs lead back to it. <see cref="Complete"/> gives them.</summary>
    public int Reserve(string label, int depth)
    {
        _vertices.Add(new($"{label} {depth}", [], None, depth, IsUnordered: false));
        return Count - 1;
    }

    public void Complete(int vertex, params int[] inputs) => _vertices[vertex] = _vertices[vertex] with { Inputs = inputs };

    /// <summary>The value in the first round in which <paramref name="repeats"/> is false.</summary>
    public int Exit(int repeats, int value)
    {
        int depth = this[repeats].Depth;
        if (this[value].Depth < depth || Assumptions is not null)
        {
            return value;
        }

        bool isNegated = this[value].Label == NotLabel;
        int exit = Intern(new("phi_Exit", [repeats, isNegated ? Not(value) : value], None, depth - 1, IsUnordered: false));
        return isNegated ? Not(exit) : exit;
    }

    public int Not(int condition) =>
        condition == True ? False
        : condition == False ? True
        : this[condition] is { Label: NotLabel, Inputs: [int inner] } ? inner
        : Add(NotLabel, condition);

    public int WithoutNegation(int vertex) => this[vertex].Label == NotLabel ? Not(vertex) : vertex;

    public int If(int condition, int whenTrue, int whenFalse) => If(condition, whenTrue, whenFalse, MaxUnfolding);

    public (int Condition, int WhenTrue, int WhenFalse)? AsIf(int vertex) =>
        this[vertex] is { Label: IfLabel, Inputs: [int condition, int whenTrue, int whenFalse] } ? (condition, whenTrue, whenFalse) : null;

    /// <inheritdoc cref="Assumptions.Fold"/>
    public int Fold(int vertex, IrType type) => Assumptions?.Fold(vertex, type) ?? vertex;

    /// <summary>The condition by which a vertex chooses, runs, or is 0 or 1.</summary>
    public int? ConditionOf(int vertex) => this[vertex] is { Inputs: [int first, ..], Label: string label }
        && (label is IfLabel or WhenLabel || label.StartsWith(TruthLabel, StringComparison.Ordinal))
            ? WithoutNegation(first)
            : this[vertex].Label is NotLabel or nameof(Comparison.Equal) or nameof(Comparison.SignedLess) or nameof(Comparison.UnsignedLess)
            ? WithoutNegation(vertex)
            : null;

    /// <summary>The vertices that some others depend on, and those themselves.</summary>
    public HashSet<int> Needed(IEnumerable<int> roots)
    {
        HashSet<int> needed = [];
        var work = new Stack<int>(roots);
        while (work.TryPop(out int vertex))
        {
            if (vertex != None && needed.Add(vertex))
            {
                Array.ForEach([this[vertex].Control, .. this[vertex].Inputs], work.Push);
            }
        }

        return needed;
    }

    /// <summary>The classes after both passes. Only vertices that stand for running something have a control to split them.</summary>
    public int[] Classes()
    {
        int[] byData = Partition.Refine(
            _vertices.Select(vertex => vertex.Label), _vertices.ConvertAll(vertex => vertex.Inputs), vertex => this[vertex].IsUnordered);
        return Partition.Refine(byData, _vertices.ConvertAll<int[]>(vertex => vertex.Control == None ? [] : [vertex.Control]));
    }

    private int If(int condition, int whenTrue, int whenFalse, int unfolding)
    {
        if (whenTrue == whenFalse || whenFalse == None || whenTrue == None)
        {
            return whenTrue == None ? whenFalse : whenTrue;
        }

        condition = Fold(condition, IrType.Bool);
        if (condition == True || condition == False)
        {
            return condition == True ? whenTrue : whenFalse;
        }

        if (this[condition] is { Label: NotLabel, Inputs: [int negated] })
        {
            return If(negated, whenFalse, whenTrue, unfolding);
        }

        // Testing a variable that holds "a && b" is testing a and then b.
        if (unfolding > 0 && AsIf(condition) is var (first, onTrue, onFalse) && (IsTruth(onTrue) || IsTruth(onFalse)))
        {
            return If(first, If(onTrue, whenTrue, whenFalse, unfolding - 1), If(onFalse, whenTrue, whenFalse, unfolding - 1),
                unfolding / 2);
        }

        if (IsTruth(whenTrue) && IsTruth(whenFalse))
        {
            return whenTrue == True ? condition : Not(condition);
        }

        return Add(IfLabel, condition, whenTrue, whenFalse);
    }

    private bool IsTruth(int vertex) => vertex == True || vertex == False;

    private int DepthOf(int[] inputs)
    {
        int depth = 0;
        foreach (int input in inputs)
        {
            depth = Math.Max(depth, _vertices[input].Depth);
        }

        return depth;
    }

    private int Intern(ValueVertex vertex)
    {
        _labels.TryAdd(vertex.Label, _labels.Count);
        int[] key = [_labels[vertex.Label], vertex.Control, .. vertex.Inputs];
        if (_known.TryGetValue(key, out int known))
        {
            return known;
        }

        Spend(10);
        _vertices.Add(vertex);
        return _known[key] = Count - 1;
    }
}
