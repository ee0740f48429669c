using System.Collections.Immutable;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;

namespace Triab.Proving.Shapes;

/// <summary>What is known of a register or of some bytes.</summary>
/// <remarks>In a summary, which stands for any number of blocks or elements, a datum is true of each of them.</remarks>
internal abstract record Datum
{
    public bool IsZero => this is Scalar { Values: { Min: 0, Max: 0 } } or Filled { Byte: 0 };

    public bool IsPointer => this is Link or Owned or Recursive or OneOf;

    /// <summary>Its pointers to blocks that have names.</summary>
    public virtual IEnumerable<Link> Links => [];

    /// <summary>The datum with each number and each address replaced, at any depth.</summary>
    public Datum Rewrite(Func<Scalar, Scalar> scalars, Func<Term, Term> addresses) => this switch
    {
        Scalar scalar => scalars(scalar),
        Link link => new Link(addresses(link.Target), link.Offset) { Index = link.Index is null ? null : scalars(link.Index) },
        Owned owned => owned with { Body = owned.Body.Rewrite(scalars, addresses) },
        OneOf choice => new OneOf([.. choice.Options.Select(option => option.Rewrite(scalars, addresses))]),
        _ => this,
    };
}

internal enum ScalarUse : byte
{
    NotKnown,
    Signed,
    Unsigned,

    /// <summary>A size or an offset in bytes.</summary>
    Measure,
}

/// <summary>One of some values.</summary>
/// <param name="Term">Null where only the values are known, as of the nodes of a list.</param>
internal sealed record Scalar(ValueSet Values, int Bits, Term? Term = null) : Datum
{
    public static Scalar Null { get; } = new(ValueSet.Of(0), 64);

    public static Scalar AnyMeasure { get; } = new(ValueSet.All, 64) { Use = ScalarUse.Measure };

    public ScalarUse Use { get; init; }

    /// <summary>States in which it is a different small constant are kept apart.</summary>
    public bool IsFlag { get; init; }

    public static Scalar Measure(Term term) => new(term.Range, 64, term) { Use = ScalarUse.Measure };
}

/// <summary>A pointer into a block.</summary>
internal sealed record Link(Term Target, long Offset) : Datum
{
    /// <summary>The offset, in place of the constant one, of a pointer that moves through an array.</summary>
    public Scalar? Index { get; init; }

    public bool IsToGlobal => Target is Variable { Role: VariableKind.Global };

    public override IEnumerable<Link> Links => [this];
}

/// <summary>The only pointer to a block, and through it to all that the block owns. It is unfolded when it is read.</summary>
/// <param name="Block">Gives the family and the origin.</param>
internal sealed record Owned(MemoryObject Block, Body Body, bool MayBeNull) : Datum
{
    /// <summary>True if losing it would be a leak.</summary>
    public bool MustBeFreed => Block.Family != Chunk.Borrowed || Body.Data.Any(datum => datum is Owned { MustBeFreed: true });

    /// <summary>The body of the first block.</summary>
    public Body Unrolled => Body.Map(datum => datum is Recursive ? this with { MayBeNull = true } : datum);
}

/// <summary>In the body of an <see cref="Owned"/>: null, or another such. One of these makes a list, and more a tree.</summary>
internal sealed record Recursive : Datum
{
    public static Recursive Instance { get; } = new();
}

/// <summary>Any of some links, or null. The path splits when it is read.</summary>
internal sealed record OneOf(ImmutableArray<Datum> Options) : Datum
{
    public override IEnumerable<Link> Links => Options.OfType<Link>();

    public bool Equals(OneOf? other) => other is not null && Options.SequenceEqual(other.Options);

    public override int GetHashCode() => Options.Length;
}

internal sealed record Filled(byte Byte) : Datum;

/// <summary>Bytes of which nothing is known. A pointer among them holds no block, and cannot be used.</summary>
internal sealed record Blank(bool IsUndefined) : Datum
{
    public static Blank Anything { get; } = new(IsUndefined: false);

    public static Blank Undefined { get; } = new(IsUndefined: true);
}
