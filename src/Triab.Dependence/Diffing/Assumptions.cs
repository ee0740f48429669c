using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Dependence.Diffing;

/// <summary>The conditions that hold in one case of a comparison, and what the solver concludes from them about other vertices.</summary>
/// <remarks>Only operations that are exact in the solver's 64 bits are interpreted. Any other vertex is a value of its own.</remarks>
internal sealed class Assumptions(ValueGraph graph)
{
    private const int WidestInterpreted = 32;
    private const int LargestTerm = 24;

    private readonly Solver _solver = new(new TermFactory());
    private readonly Dictionary<int, Term> _terms = [];

    public PathCondition Current { get; set; }

    private TermFactory Terms => _solver.Terms;

    /// <summary>False if the case cannot arise.</summary>
    public bool Add(int condition, bool holds)
    {
        PathCondition path = Current;
        Term term = TermOf(condition, IrType.Bool);
        bool isPossible = _solver.Assume(ref path, holds ? term : Terms.Not(term));
        Current = path;
        return isPossible;
    }

    /// <summary>The constant that an integer is in this case, or else the vertex itself.</summary>
    public int Fold(int vertex, IrType type) => vertex != ValueGraph.None && type is { Kind: TypeKind.Integer, Bits: <= 64 }
        && _solver.ValuesOf(Current, TermOf(vertex, type)) is { IsSingle: true } only
            ? graph.Add($"{type} {only.Min}")
            : vertex;

    public void NoteComparison(int vertex, Comparison comparison, int left, int right, IrType type)
    {
        if (type.Kind != TypeKind.Integer || type.Bits is 1 or > 64)
        {
            return;
        }

        (Term first, Term second) = (TermOf(left, type), TermOf(right, type));
        if (type.Bits > WidestInterpreted && first.Symbolic is not null && second.Symbolic is not null)
        {
            return;
        }

        // Sign extension keeps unsigned order.
        Note(vertex, comparison == Comparison.Equal ? Terms.Equal(first, second)
            : comparison == Comparison.SignedLess || type.Bits > WidestInterpreted
            ? Terms.Less(first, second, signed: comparison == Comparison.SignedLess)
            : Terms.Less(Terms.ZeroExtend(first, type.Bits), Terms.ZeroExtend(second, type.Bits), signed: true));
    }

    /// <summary>All arithmetic is taken to wrap, so nothing rests on the absence of an overflow.</summary>
    public void NoteArithmetic(int vertex, BinaryOperator operation, int left, int right, IrType type)
    {
        if (type is not { Kind: TypeKind.Integer, Bits: > 1 and <= WidestInterpreted })
        {
            return;
        }

        (Term first, Term second) = (TermOf(left, type), TermOf(right, type));
        Note(vertex, operation switch
        {
            BinaryOperator.Add => Terms.Wrap(Terms.Add(first, second), type.Bits),
            BinaryOperator.Subtract => Terms.Wrap(Terms.Subtract(first, second), type.Bits),
            BinaryOperator.And => Terms.Apply(Operator.And, first, second),
            BinaryOperator.Or => Terms.Apply(Operator.Or, first, second),
            _ => null,
        });
    }

    public void NoteCast(int vertex, Cast cast, int source)
    {
        IrType from = cast.Source.Type;
        if (from is { Kind: TypeKind.Integer, Bits: <= WidestInterpreted } && cast.Type is { Kind: TypeKind.Integer, Bits: <= 64 })
        {
            Note(vertex, cast.Kind switch
            {
                CastKind.ZeroExtend => Terms.ZeroExtend(TermOf(source, from), from.Bits),
                CastKind.SignExtend when from.Bits > 1 => TermOf(source, from),
                CastKind.Truncate when cast.Type.Bits > 1 => Terms.Wrap(TermOf(source, from), cast.Type.Bits),
                _ => null,
            });
        }
    }

    private void Note(int vertex, Term? term)
    {
        if (term is { Size: <= LargestTerm })
        {
            _terms.TryAdd(vertex, term);
        }
    }

    private Term TermOf(int vertex, IrType type)
    {
        if (graph.WithoutNegation(vertex) is int positive && positive != vertex)
        {
            return Terms.Not(TermOf(positive, type));
        }

        if (graph[vertex].Inputs is [] && graph[vertex].Label.Split(' ') is [var kind, var digits] && kind == $"{type}"
            && long.TryParse(digits, out long constant))
        {
            return Terms.Number(constant);
        }

        ValueSet range = type.Bits == 1 ? ValueSet.Boolean : ValueSet.OfWidth(type.Bits);
        return _terms.TryGetValue(vertex, out Term? known) ? known : _terms[vertex] = Terms.Fresh(VariableKind.Unknown, range);
    }
}
