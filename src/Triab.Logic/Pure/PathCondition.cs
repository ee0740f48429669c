namespace Triab.Logic.Pure;

/// <summary>What is known about one term.</summary>
public sealed record Fact(Term Subject, ValueSet Values)
{
    public long ZeroBits { get; init; }

    public long OneBits { get; init; }

    /// <summary>True if a test put it there. Other facts follow from those, or from the absence of earlier faults.</summary>
    public bool IsStated { get; init; }

    /// <summary>The subject is a pointer that the path has already used.</summary>
    public bool IsDereferenced { get; init; }
}

/// <summary>An immutable conjunction of facts. The default is true. Only a <see cref="Solver"/> adds to it.</summary>
public readonly struct PathCondition
{
    // Tags in the fact map: one bit for stated facts, and the rest for what a compound subject mentions.
    private const ulong StatedTag = 1;

    private PathCondition(TermMap<Fact> facts) => Facts = facts;

    internal TermMap<Fact> Facts { get; }

    public Fact? About(Term subject) => Facts.Find(subject);

    public bool IsSameAs(PathCondition other) => Facts.IsSameAs(other.Facts);

    /// <summary>The facts that tests stated, in order of their subjects' creation.</summary>
    public List<Fact> Stated()
    {
        List<Fact> facts = [];
        Facts.Collect(StatedTag, facts);
        return facts;
    }

    public List<Fact> All()
    {
        List<Difference<Fact>> everything = [];
        Facts.Compare(default, everything);
        return everything.ConvertAll(entry => entry.Left!);
    }

    /// <summary>A weaker condition, without the fact about one term.</summary>
    public PathCondition Without(Term subject) => new(Facts.Without(subject));

    internal void CollectRelationsOf(Term term, List<Fact> facts, int most) => Facts.CollectNewest(RelationTags(term), facts, most);

    internal PathCondition With(Fact fact)
    {
        ulong tags = (fact.IsStated ? StatedTag : 0) | (fact.Subject.IsLeaf ? 0 : RelationTags(fact.Subject));
        return new(Facts.With(fact.Subject, fact, tags));
    }

    private static ulong RelationTags(Term term) => (term.Mentions & ~StatedTag) | ((term.Mentions & StatedTag) << 1);
}
