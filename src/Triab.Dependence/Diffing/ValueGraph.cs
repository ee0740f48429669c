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

    private const string IfLabel = "phi_if";
    private const string NotLabel = "not";
    private const int MaxUnfolding = 16;
    private const long Budget = 20_000_000;

    private readonly List<ValueVertex> _vertices = [];
    private readonly Dictionary<string, int> _labels = [];
    private readonly Dictionary<int[], int> _known = new(SequenceComparer.Instance);
    private long _steps;

    public ValueGraph() => (True, False, Start) = (Add("i1 1"), Add("i1 0"), Add("start"));

    public int True { get; }

    public int False { get; }

    public int Start { get; }

    public int Count => _vertices.Count;

    public bool IsExhausted => _steps > Budget;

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
        if (this[value].Depth < depth)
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
