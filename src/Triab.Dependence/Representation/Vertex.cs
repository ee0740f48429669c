using Triab.Dependence.Structured;

namespace Triab.Dependence.Representation;

public enum VertexKind
{
    Start,
    Initialize,
    FinalUse,
    Assignment,
    IfPredicate,
    WhilePredicate,
    PhiTrue,
    PhiFalse,
    PhiIf,
    PhiEnter,
    PhiCopy,
    PhiWhile,
    PhiExit,
}

public sealed class Vertex
{
    internal Vertex(int id, VertexKind kind, Vertex? parent, bool branch) => (Id, Kind, Parent, Branch) = (id, kind, parent, branch);

    public int Id { get; }

    public VertexKind Kind { get; }

    /// <summary>The source of its control edge; for a vertex at a loop's head, the outer one. Null for Start.</summary>
    public Vertex? Parent { get; }

    /// <summary>The label of its control edge.</summary>
    public bool Branch { get; }

    /// <summary>The variable that it defines or, as a final use, reads.</summary>
    public string? Variable { get; internal init; }

    /// <summary>The predicate that a phi reads.</summary>
    public Vertex? Predicate { get; internal init; }

    /// <summary>
    /// An expression's variables by first occurrence; for phi_if the true and false ones; for phi_Enter the outer and inner.
    /// </summary>
    public IReadOnlyList<Vertex> Inputs => Sources;

    /// <summary>The predicate of the loop at whose head it stands, which is its second control parent.</summary>
    public Vertex? Loop => Kind == VertexKind.WhilePredicate ? this : Kind is VertexKind.PhiEnter or VertexKind.PhiCopy ? Predicate : null;

    public bool IsPredicate => Kind is VertexKind.Start or VertexKind.IfPredicate or VertexKind.WhilePredicate;

    /// <summary>Of its statement, or 0.</summary>
    public int Line => (Statement ?? Predicate?.Statement)?.Line ?? 0;

    public string KindName => Kind switch
    {
        VertexKind.Assignment => "assignment",
        VertexKind.IfPredicate => "if",
        VertexKind.WhilePredicate => "while",
        VertexKind.PhiTrue => "phi_T",
        VertexKind.PhiFalse => "phi_F",
        VertexKind.PhiIf => "phi_if",
        VertexKind.PhiEnter => "phi_Enter",
        VertexKind.PhiCopy => "phi_copy",
        VertexKind.PhiWhile => "phi_while",
        VertexKind.PhiExit => "phi_Exit",
        _ => $"{Kind}",
    };

    public string Text => Statement?.Text ?? $"{KindName} {Variable}".TrimEnd();

    internal Statement? Statement { get; init; }

    internal List<Vertex> Sources { get; } = [];

    /// <summary>The variables of its expression, one for each input.</summary>
    internal List<string> Reads { get; init; } = [];

    /// <summary>The phis that only choose or repeat elements of their input. Congruence looks through them.</summary>
    internal bool IsSelector => Kind is VertexKind.PhiTrue or VertexKind.PhiFalse or VertexKind.PhiCopy or VertexKind.PhiWhile;

    /// <summary>The definition behind any selectors.</summary>
    internal Vertex Definition => IsSelector ? Sources[0].Definition : this;

    public override string ToString() => $"v{Id}";
}
