using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Where a link lies in its node, and where it points in the neighbour. Either is not 0 if the links are embedded.</summary>
internal readonly record struct LinkForm(long At, long To);

/// <summary>The layout of a segment's nodes. Of two links, the one that lies first counts as the next.</summary>
internal sealed record SegmentForm(long Bytes, int PointerBytes, LinkForm Next, LinkForm? Previous)
{
    /// <summary>
    /// For a path down a tree: a bit for each word of a node through which it may go on. The other branches hold whole subtrees,
    /// and the link at the path's end is kept at <see cref="Chunk.LargestBlock"/>, as it has no one place.
    /// </summary>
    public ulong Branches { get; init; }

    /// <summary>Where a node may hold its link to the next.</summary>
    public IEnumerable<long> Onward => Branches == 0 ? [Next.At] : OffsetsOf(Branches, PointerBytes);

    public static SegmentForm OfTree(long bytes, int pointerBytes, ulong branches) =>
        new(bytes, pointerBytes, new LinkForm(Chunk.LargestBlock, 0), Previous: null) { Branches = branches };

    public static IEnumerable<long> OffsetsOf(ulong words, int pointerBytes) =>
        Enumerable.Range(0, 64).Where(word => (words >> word & 1) != 0).Select(word => (long)word * pointerBytes);
}

/// <summary>
/// One block, or a segment of two or more nodes of a list or down a tree. A segment's body describes each of its nodes, except that
/// its links are the outer ones: the last node's next and the first node's previous.
/// </summary>
/// <param name="Block">Gives the first address, the lifetime and the origin. Its cells are of no account.</param>
internal sealed record Chunk(MemoryObject Block, Body Body)
{
    /// <summary>No machine gives out a larger one.</summary>
    public const long LargestBlock = Cell.Endless / 2;

    /// <summary>The family of memory that is only known to be valid. It must not be freed, and so cannot leak.</summary>
    public const string Borrowed = "borrowed";

    public Term First => Block.Base;

    /// <summary>Differs from the first only in a doubly linked segment.</summary>
    public Term Last { get; init; } = Block.Base;

    /// <summary>Null for one block.</summary>
    public SegmentForm? Form { get; init; }

    public bool IsOnHeap => Block is { IsAllocation: true, Lifetime: Lifetime.Live };

    public bool MustBeFreed => (IsOnHeap && Block.Family != Borrowed) || Body.Data.Any(datum => datum is Owned { MustBeFreed: true });

    /// <inheritdoc cref="Datum.Rewrite"/>
    public Chunk Rewrite(Func<Scalar, Scalar> scalars, Func<Term, Term> addresses) =>
        new(Block with { Base = addresses(First) }, Body.Rewrite(scalars, addresses)) { Last = addresses(Last), Form = Form };
}
