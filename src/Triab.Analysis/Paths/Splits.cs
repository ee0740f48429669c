using Triab.Analysis.Heaps;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;

namespace Triab.Analysis.Paths;

/// <summary>One side of an effect: a choice, an allocation, or a call that can fail.</summary>
/// <param name="weight">Its probability, or null if it is merely possible.</param>
internal sealed class Draw(Step? previous, Instruction at, bool isFirst, Rational? weight) : Step(previous, TimeOf(previous) + 1)
{
    public Instruction At { get; } = at;

    /// <summary>For a call, true if it succeeds.</summary>
    public bool IsFirst { get; } = isFirst;

    public Rational? Weight { get; } = weight;
}

/// <summary>A value that the world outside hands to the program. Its meaning is the call that asked for it.</summary>
internal sealed class Reading(Step? previous, Variable value) : Step(previous, TimeOf(previous) + 1)
{
    public Variable Value { get; } = value;
}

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
