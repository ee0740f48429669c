namespace Triab.Logic.Outcomes;

/// <summary>How the weights of outcomes combine. The product is that of numbers in all three; the sum differs.</summary>
public sealed class OutcomeAlgebra
{
    private OutcomeAlgebra(string name) => Name = name;

    /// <summary>At most one outcome: weights are 0 or 1, and 1 + 1 is undefined.</summary>
    public static OutcomeAlgebra Deterministic { get; } = new("det");

    /// <summary>A set of outcomes: weights are 0 or 1, and the sum is "or".</summary>
    public static OutcomeAlgebra Nondeterministic { get; } = new("nondet");

    /// <summary>A sub-distribution: weights are probabilities, and a sum above 1 is undefined.</summary>
    public static OutcomeAlgebra Probabilistic { get; } = new("prob");

    public static IReadOnlyList<OutcomeAlgebra> All { get; } = [Deterministic, Nondeterministic, Probabilistic];

    /// <summary>As <c>--effects</c> spells it.</summary>
    public string Name { get; }

    /// <summary>Null where the sum is undefined.</summary>
    public Rational? Add(Rational left, Rational right)
    {
        Rational sum = left + right;
        if (sum <= Rational.One)
        {
            return sum;
        }

        return this == Nondeterministic ? Rational.One : null;
    }

    /// <summary>The weights of the branches of a choice, or null if such a choice has no meaning here.</summary>
    /// <param name="probability">That of the first branch, or null for a bare <c>+</c>.</param>
    public (Rational First, Rational Second)? Split(Rational? probability)
    {
        (Rational first, Rational second) = probability is { } p ? (Embed(p), Embed(Rational.One - p)) : (Rational.One, Rational.One);
        return Add(first, second) is null ? null : (first, second);
    }

    public override string ToString() => Name;

    /// <summary>Boolean weights keep only whether a branch is possible.</summary>
    private Rational Embed(Rational probability) => this == Probabilistic || probability.IsZero ? probability : Rational.One;
}
