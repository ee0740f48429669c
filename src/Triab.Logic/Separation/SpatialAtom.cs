namespace Triab.Logic.Separation;

/// <summary>What a list segment means. Every procedure takes it as a parameter, because entailment differs.</summary>
public enum ListMeaning
{
    /// <summary>A segment may pass through its own end, so <c>ls(x, x)</c> may be a cycle.</summary>
    Lax,

    /// <summary>No node of a segment is its end, so <c>ls(x, x)</c> is empty. A cycle is a node and a segment.</summary>
    Acyclic,
}

/// <summary>A piece of the heap. None lies within a page of null.</summary>
public abstract record SpatialAtom(HeapTerm Address)
{
    /// <summary>The address comes first.</summary>
    public virtual IEnumerable<HeapTerm> Terms => [Address];

    public virtual SpatialAtom Map(Func<HeapTerm, HeapTerm> map) => this with { Address = map(Address) };

    public sealed override string ToString() => HeapPrinter.Default.Print(this);
}

/// <summary>Some live bytes and the value they hold. No two cells share a byte.</summary>
public sealed record PointsTo(HeapTerm Address, HeapTerm Value, int Bytes = 8) : SpatialAtom(Address)
{
    public override IEnumerable<HeapTerm> Terms => [Address, Value];

    public override SpatialAtom Map(Func<HeapTerm, HeapTerm> map) => new PointsTo(map(Address), map(Value), Bytes);
}

/// <summary>A freed cell, or a whole freed block. It shares no byte with anything else.</summary>
public sealed record Freed(HeapTerm Address, long Bytes = 8) : SpatialAtom(Address);

/// <summary>
/// A live block of C, with those of its bytes that no <see cref="PointsTo"/> describes. No two blocks share a byte. The cells of
/// <c>.tri</c> need none.
/// </summary>
/// <param name="Tag">Whatever else the caller must keep apart, such as heap and stack. Different tags never match.</param>
public sealed record Allocation(HeapTerm Address, long Bytes, int Tag = 0) : SpatialAtom(Address);

/// <summary>
/// Nodes from the one at <c>Address</c> to the one whose next link is <c>End</c>. If there is none, the two are equal.
/// Nothing is known of the nodes' other fields.
/// </summary>
public sealed record Segment(HeapTerm Address, HeapTerm End, NodeShape Shape) : SpatialAtom(Address)
{
    /// <summary>If doubly linked: the first node's back link. An empty segment has it equal to <see cref="Last"/>.</summary>
    public HeapTerm Previous { get; init; }

    /// <summary>If doubly linked: the last node.</summary>
    public HeapTerm Last { get; init; }

    public bool IsNonEmpty { get; init; }

    public override IEnumerable<HeapTerm> Terms => Shape.IsDoublyLinked ? [Address, End, Previous, Last] : [Address, End];

    /// <summary>The nodes that have a name, if there are any nodes.</summary>
    internal HeapTerm[] OuterNodes => Shape.IsDoublyLinked ? [Address, Last] : [Address];

    internal PureFact[] EmptyFacts =>
        Shape.IsDoublyLinked ? [PureFact.Equal(Address, End), PureFact.Equal(Previous, Last)] : [PureFact.Equal(Address, End)];

    public override SpatialAtom Map(Func<HeapTerm, HeapTerm> map) =>
        this with { Address = map(Address), End = map(End), Previous = map(Previous), Last = map(Last) };

    /// <summary>What is left of it after a first part.</summary>
    internal Segment After(Segment prefix) =>
        this with { Address = prefix.End, Previous = Shape.IsDoublyLinked ? prefix.Last : default, IsNonEmpty = false };
}

/// <summary>The layout of a list's nodes. Segments of different shapes never match.</summary>
/// <param name="BlockBytes">The size of each node's <see cref="Allocation"/>, or 0 if a node is just its links.</param>
/// <param name="LinkOffset">Where in its block a pointer to a node points: not 0 if the links are embedded in a larger struct.</param>
/// <param name="NextOffset">Of the next link, from where a pointer to the node points.</param>
/// <param name="PreviousOffset">Likewise of the back link; null if singly linked.</param>
/// <param name="Tag">That of each node's <see cref="Allocation"/>.</param>
public sealed record NodeShape(
    long BlockBytes = 0, long LinkOffset = 0, long NextOffset = 0, long? PreviousOffset = null, int PointerBytes = 8, int Tag = 0)
{
    /// <summary>The logic's own list: a node is one cell, which holds the next one's address.</summary>
    public static NodeShape Cell { get; } = new();

    public bool IsDoublyLinked => PreviousOffset is not null;

    /// <summary>The atoms of one node.</summary>
    public IEnumerable<SpatialAtom> NodeAt(HeapTerm node, HeapTerm next, HeapTerm previous = default)
    {
        yield return new PointsTo(node + NextOffset, next, PointerBytes);
        if (PreviousOffset is { } offset)
        {
            yield return new PointsTo(node + offset, previous, PointerBytes);
        }

        if (BlockBytes > 0)
        {
            yield return new Allocation(node - LinkOffset, BlockBytes, Tag);
        }
    }
}
