namespace Triab.Logic.Pure;

/// <summary>A variable that stands for one value on each side of a join.</summary>
public readonly record struct Binding(Variable Variable, Term Left, Term Right);

// The disjunction of two path conditions.
public sealed partial class Solver
{
    private const int LargestClause = 48;

    private readonly List<Difference<Fact>> _differences = [];

    /// <summary>The most facts in which the two sides of a join have differed, since this was last cleared.</summary>
    public int MostDifferences { get; set; }

    /// <summary>True if the disjunction needs no clause: the sides differ in one test at most, or one implies the other.</summary>
    public bool JoinsPlainly(PathCondition left, PathCondition right)
    {
        _differences.Clear();
        left.Facts.Compare(right.Facts, _differences);
        MostDifferences = Math.Max(MostDifferences, _differences.Count);
        int differing = 0;
        bool leftStatesMore = false;
        bool rightStatesMore = false;
        foreach ((Term _, Fact? mine, Fact? theirs) in _differences)
        {
            bool leftAdds = Adds(mine, theirs);
            bool rightAdds = Adds(theirs, mine);
            differing += leftAdds || rightAdds ? 1 : 0;
            leftStatesMore |= leftAdds;
            rightStatesMore |= rightAdds;
        }

        return differing <= 1 || !leftStatesMore || !rightStatesMore;
    }

    /// <summary>A condition that both sides imply. It keeps their difference as a clause while that is small.</summary>
    /// <param name="isExact">False if the result also admits values that neither side does.</param>
    public PathCondition Join(PathCondition left, PathCondition right, IReadOnlyList<Binding> bindings, out bool isExact)
    {
        int coarsenings = Coarsenings;
        bool plain = JoinsPlainly(left, right);
        PathCondition joined = left;
        foreach ((Term subject, Fact? mine, Fact? theirs) in _differences)
        {
            Fact? united = mine is null || theirs is null ? null : Unite(mine, theirs);
            if (united != mine)
            {
                joined = united is null ? joined.Without(subject) : joined.With(united);
            }
        }

        foreach ((Variable variable, Term mine, Term theirs) in bindings)
        {
            ValueSet values = Limited(ValuesOf(left, mine).Union(ValuesOf(right, theirs)).Intersect(variable.Range));
            if (values != variable.Range && !values.IsEmpty)
            {
                joined = joined.With(new Fact(variable, values) { IsStated = true });
            }
        }

        if (Coarsenings != coarsenings)
        {
            isExact = false;
            return joined;
        }

        isExact = plain && bindings.Count == 0;
        if (!isExact && Clause(bindings) is Term clause)
        {
            isExact = true;
            if (clause is Operation { Operator: Operator.Or })
            {
                return joined.With(new Fact(clause, ValueSet.Of(1)) { IsStated = true });
            }

            Assume(ref joined, clause);
        }

        return joined;
    }

    private static bool Adds(Fact? fact, Fact? other) =>
        fact is { IsStated: true } && (other is null || !other.Values.IsSubsetOf(fact.Values));

    private Fact? Unite(Fact left, Fact right)
    {
        ValueSet values = Limited(left.Values.Union(right.Values));
        bool restricts = !left.Subject.Range.IsSubsetOf(values);
        bool isDereferenced = left.IsDereferenced && right.IsDereferenced;
        long zeros = left.ZeroBits & right.ZeroBits;
        long ones = left.OneBits & right.OneBits;
        if (!restricts && (zeros | ones) == 0)
        {
            return null;
        }

        return new Fact(left.Subject, values)
        {
            ZeroBits = zeros,
            OneBits = ones,
            IsStated = restricts && (left.IsStated || right.IsStated),
            IsDereferenced = isDereferenced,
        };
    }

    private Term? Clause(IReadOnlyList<Binding> bindings)
    {
        int size = 0;
        foreach ((Term subject, Fact? mine, Fact? theirs) in _differences)
        {
            size += (Adds(mine, theirs) ? subject.Size + 2 : 0) + (Adds(theirs, mine) ? subject.Size + 2 : 0);
        }

        foreach (Binding binding in bindings)
        {
            size += binding.Left.Size + binding.Right.Size + 6;
        }

        if (size > LargestClause)
        {
            return null;
        }

        Term left = Terms.One;
        Term right = Terms.One;
        foreach ((Term subject, Fact? mine, Fact? theirs) in _differences)
        {
            left = Adds(mine, theirs) ? Terms.And(left, Terms.In(subject, mine!.Values)) : left;
            right = Adds(theirs, mine) ? Terms.And(right, Terms.In(subject, theirs!.Values)) : right;
        }

        foreach (Binding binding in bindings)
        {
            left = Terms.And(left, Terms.Equal(binding.Variable, binding.Left));
            right = Terms.And(right, Terms.Equal(binding.Variable, binding.Right));
        }

        return Terms.Or(left, right);
    }
}
