using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>A pointer taken apart: <c>Base + Index + Offset</c>. A plain number has no base.</summary>
public readonly record struct Address(Term? Base, Term? Index, long Offset);

/// <summary>
/// Bytes at a known offset. A scalar cell holds a value of at most eight bytes. A span holds a source: a number to fill with,
/// an undefined variable, or an address whose <see cref="Content"/> its bytes are.
/// </summary>
public readonly record struct Cell(long Offset, long Bytes, Term Value, bool IsSpan)
{
    /// <summary>The length of a span whose end is not known.</summary>
    public const long Endless = 1L << 48;

    public long End => Offset + Bytes;

    public bool SameAs(Cell other) => Offset == other.Offset && Bytes == other.Bytes && IsSpan == other.IsSpan && Value.SameAs(other.Value);
}

/// <summary>A scalar at a symbolic offset.</summary>
/// <param name="IsWritten">False if it only keeps a read's value, so that the next read agrees.</param>
public readonly record struct Element(Term Index, long Offset, int Bytes, Term Value, bool IsWritten);

public enum Lifetime : byte
{
    Live,
    Freed,
    OutOfScope,
}

/// <summary>What a path has allowed others to do with a block. Each level includes those before it.</summary>
public enum Exposure : byte
{
    None,

    /// <summary>The pointers in it may be held elsewhere.</summary>
    ContentsEscaped,

    /// <summary>It may be held elsewhere, so it is no leak.</summary>
    Escaped,

    /// <summary>Unknown code may have written it, and all that it points at.</summary>
    Overwritten,
}

/// <summary>
/// What a path knows of the block at one base. Different bases are taken to be different blocks. A block that the path has
/// only read needs no object: its values are <see cref="Content"/> terms, which are the abduced precondition.
/// </summary>
public sealed record MemoryObject(Term Base, Term Backing)
{
    public const ulong AnyTag = 1;

    /// <summary>Tags an object that decides a leak or a use after free.</summary>
    public const ulong ResourceTag = 2;

    /// <summary>Tags an object whose base was read from memory.</summary>
    public const ulong DerivedTag = 4;

    /// <summary>Tags a local block, or one that an argument points at.</summary>
    public const ulong NearTag = 8;

    /// <summary>For <see cref="FreedAt"/>: the distance was not a constant.</summary>
    public const long Somewhere = long.MinValue;

    /// <summary>The source, as in a span, of the bytes that no cell holds. It is the base until something replaces it.</summary>
    public Term Backing { get; init; } = Backing;

    /// <summary>Disjoint and ordered by offset.</summary>
    public Cell[] Cells { get; init; } = [];

    public Element[] Elements { get; init; } = [];

    public Lifetime Lifetime { get; init; }

    public Exposure Exposure { get; init; }

    /// <summary>It has been stored in memory that outlives the function. This only makes it less of a reason to keep paths apart.</summary>
    public bool IsAnchored { get; init; }

    public Term? Size { get; init; }

    /// <summary>The allocator's family; once freed, the deallocator's. Null if it is not known.</summary>
    public string? Family { get; init; }

    public Event? Created { get; init; }

    public Event? Ended { get; init; }

    /// <summary>Where the pointer that freed the block pointed, from the base.</summary>
    public long FreedAt { get; init; }

    /// <summary>The address that a test showed the base to equal. The block's state is kept there.</summary>
    public Term? Alias { get; init; }

    public bool IsAllocation => Base is Variable { Role: VariableKind.Allocation };

    public bool IsStack => Base is Variable { Role: VariableKind.Stack };

    /// <summary>A live heap block that nobody else is known to hold.</summary>
    public bool IsOwned => IsAllocation && Lifetime == Lifetime.Live && Exposure < Exposure.Escaped;

    public ulong Tags
    {
        get
        {
            bool endedInput = Lifetime == Lifetime.Freed && Base.Sources == Sources.Input;
            bool isNear = Lifetime == Lifetime.Live && Base is Variable { Sources: Sources.Input or Sources.FreshAddress };
            ulong place = Base.Kind == TermKind.Content ? DerivedTag : isNear ? NearTag : 0;
            return AnyTag | place | (IsOwned || endedInput ? ResourceTag : 0);
        }
    }

    public bool Equals(MemoryObject? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Base.Id;
}
