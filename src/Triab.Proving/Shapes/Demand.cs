using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

internal enum DemandKind : byte
{
    /// <summary>Some live bytes.</summary>
    Cell,

    /// <summary>The start of a live heap block.</summary>
    Block,
    Null,
    Freed,
}

/// <summary>A piece of the precondition, abduced when the path first needs it.</summary>
internal sealed class Demand(Step? previous, DemandKind kind, Term start, long offset, long bytes) : Step(previous, TimeOf(previous) + 1)
{
    public DemandKind Kind { get; } = kind;

    /// <summary>A pointer among the inputs, or a global.</summary>
    public Term Base { get; } = start;

    public long Offset { get; } = offset;

    public long Bytes { get; } = bytes;

    public long End => Offset + Bytes;

    /// <summary>What the demand implies of the base: that it is null, or else that it is no other block.</summary>
    public IReadOnlyList<Term> Facts { get; init; } = [];
}
