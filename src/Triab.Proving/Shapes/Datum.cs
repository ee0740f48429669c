using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using Triab.Logic.Separation;

namespace Triab.Proving.Shapes;

/// <summary>What is known of a register or of some bytes, without a path condition.</summary>
internal abstract record Datum
{
    public bool IsZero => this is Scalar { Values: { Min: 0, Max: 0 } } or Filled { Byte: 0 };
}

/// <summary>One of some values.</summary>
/// <param name="Term">Kept where the value is tied to another, as a length is to a block's size.</param>
internal sealed record Scalar(ValueSet Values, int Bits, Term? Term = null) : Datum;

/// <summary>A pointer at a known distance from the start of a block.</summary>
internal sealed record Link(Term Target, long Offset) : Datum;

/// <summary>In a segment: each node has the only pointer to a block of its own.</summary>
internal sealed record Owned(Chunk Block, bool MayBeNull) : Datum;

internal sealed record Filled(byte Byte) : Datum;

/// <summary>Bytes of which nothing is known. A pointer among them holds no block, and cannot be used.</summary>
internal sealed record Blank(bool IsUndefined) : Datum
{
    public static Blank Anything { get; } = new(IsUndefined: false);

    public static Blank Undefined { get; } = new(IsUndefined: true);
}

internal readonly record struct Field(long Offset, long Bytes, Datum Datum)
{
    public long End => Offset + Bytes;

    /// <summary>Some of its bytes, which are little-endian.</summary>
    public Datum Slice(long offset, long bytes) => Datum switch
    {
        Filled fill when bytes <= 8 => Known(fill.Byte * 0x0101_0101_0101_0101, bytes),
        _ when bytes == Bytes => Datum,
        Filled or Blank => Datum,
        Scalar { Values.IsSingle: true } known => Known(known.Values.Min >> (int)(8 * (offset - Offset)), bytes),
        _ => Blank.Anything,
    };

    private static Scalar Known(long value, long bytes) =>
        new(ValueSet.Of(Operators.Apply(Operator.Wrap, value, 8 * bytes)), 8 * (int)bytes);
}

/// <summary>The size and content of a block.</summary>
/// <param name="Fields">They cover every offset from 0 to <see cref="Cell.Endless"/>, in order; or there are none, if the block
/// is dead.</param>
internal sealed record Body(Scalar Size, Field[] Fields)
{
    public IEnumerable<Link> Links => Fields.Select(each => each.Datum).OfType<Link>();

    public Datum At(long offset, long bytes) =>
        Array.Find(Fields, field => field.Offset <= offset && offset + bytes <= field.End) is { Datum: not null } found
            ? found.Slice(offset, bytes)
            : Blank.Anything;

    public Body With(long offset, long bytes, Datum datum)
    {
        IEnumerable<Field> before = Fields.Where(field => field.Offset < offset)
            .Select(field => Cut(field, field.Offset, Math.Min(field.End, offset)));
        IEnumerable<Field> after = Fields.Where(field => field.End > offset + bytes)
            .Select(field => Cut(field, Math.Max(field.Offset, offset + bytes), field.End));
        return this with { Fields = [.. before, new Field(offset, bytes, datum), .. after] };
    }

    /// <summary>The two bodies, cut wherever either has a boundary.</summary>
    public IEnumerable<(Field Mine, Datum Theirs)> Align(Body other)
    {
        long offset = 0;
        for (int mine = 0, theirs = 0; mine < Fields.Length && theirs < other.Fields.Length;)
        {
            long end = Math.Min(Fields[mine].End, other.Fields[theirs].End);
            yield return (Cut(Fields[mine], offset, end), other.Fields[theirs].Slice(offset, end - offset));
            mine += Fields[mine].End == end ? 1 : 0;
            theirs += other.Fields[theirs].End == end ? 1 : 0;
            offset = end;
        }
    }

    public Body Map(Func<Datum, Datum> map) =>
        new((Scalar)map(Size), Array.ConvertAll(Fields, field => field with { Datum = map(field.Datum) }));

    private static Field Cut(Field field, long start, long end) => new(start, end - start, field.Slice(start, end - start));
}

/// <summary>Where a link lies in its node, and where it points in the neighbour. Either is not 0 if the links are embedded.</summary>
internal readonly record struct LinkForm(long At, long To);

/// <summary>The layout of a list's nodes. Of two links, the one that lies first counts as the next.</summary>
internal sealed record ListForm(long Bytes, int PointerBytes, LinkForm Next, LinkForm? Previous)
{
    public NodeShape Shape => new(Bytes, Next.To, Next.At - Next.To, Previous?.At - Next.To, PointerBytes);

    public bool IsLink(long offset) => offset == Next.At || offset == Previous?.At;
}

/// <summary>
/// One block, or a list segment of two or more. A segment's body describes each of its nodes, except that its links are the
/// outer ones: the last node's next and the first node's previous.
/// </summary>
/// <param name="Block">Gives the first address, the lifetime and the origin. Its cells are of no account.</param>
internal sealed record Chunk(MemoryObject Block, Body Body)
{
    public Term First => Block.Base;

    /// <summary>Differs from the first only in a doubly linked segment.</summary>
    public Term Last { get; init; } = Block.Base;

    /// <summary>Null for one block.</summary>
    public ListForm? Form { get; init; }

    public bool IsOnHeap => Block is { IsAllocation: true, Lifetime: Lifetime.Live };
}
