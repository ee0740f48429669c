using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>A value is <c>Residue</c> more than a multiple of <c>Modulus</c>, or equals it if that is 0.</summary>
internal readonly record struct Congruence(long Modulus, long Residue)
{
    private const long LargestModulus = 1 << 12;

    public static Congruence Any => new(1, 0);

    public Congruence Join(Congruence other)
    {
        long modulus = LinearForm.Gcd(
            LinearForm.Gcd(Modulus, other.Modulus), (long)Int128.Min(Int128.Abs((Int128)Residue - other.Residue), long.MaxValue));
        modulus = Int128.Abs((Int128)Residue - other.Residue) >= long.MaxValue ? 1
            : modulus is 0 or > LargestModulus ? LinearForm.Gcd(modulus, LargestModulus)
            : modulus;
        return new(modulus, ((Residue % modulus) + modulus) % modulus);
    }
}

/// <summary>What a case knows of a number that differs among the states that it covers.</summary>
internal sealed record General(ValueSet Values, Congruence Congruence, bool IsMeasure);

/// <summary>
/// A set of states with one shape: those that the picture shows for some values of its variables. A term that is the same in all
/// of them is kept. Any other number is a variable of the case's own, which no state ever mentions.
/// </summary>
/// <param name="Facts">About the terms that are kept.</param>
internal sealed record Case(
    Picture Picture, OrderedDictionary<Term, General> Variables, List<Fact> Facts, List<Relation> Relations, int Joins)
{
    public PathCondition Condition(Solver solver)
    {
        PathCondition path = default;
        foreach (Fact fact in Variables.Select(entry => new Fact(entry.Key, entry.Value.Values)).Concat(Facts))
        {
            solver.Assume(ref path, fact.Subject, fact.Values, stated: true);
        }

        return path;
    }
}
