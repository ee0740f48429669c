using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

internal enum EndKind : byte
{
    /// <summary>Returned, or called <c>exit</c>, with no block lost.</summary>
    Returned,
    Leaked,
    Aborted,
    Faulted,

    /// <summary>An assumption was false, so the path is no outcome.</summary>
    Blocked,

    /// <summary>The path was given up, and may go on in any way: the logic's ⊤.</summary>
    Unknown,
}

/// <summary>How one path ended. Every path that starts has exactly one ending, unless its condition is contradictory.</summary>
/// <param name="Reason">The name of the fault, or why the path was given up.</param>
internal sealed record Ending(EndKind Kind, State State, Instruction At, string? Reason = null)
{
    public Term? Result { get; init; }

    /// <summary>Those of the entry, if it has returned.</summary>
    public Term[] Arguments { get; init; } = [];

    /// <summary>The use of a pointer that was under way.</summary>
    public Attempt? Attempt { get; init; }

    /// <summary>Those of <see cref="Return.FinalVariables"/>.</summary>
    public Term[] FinalValues { get; init; } = [];

    /// <summary>The path needs an argument that is null or freed, although the code never tests for that.</summary>
    public bool HasBadInput => State.History is Demand { Kind: DemandKind.Null or DemandKind.Freed };
}

internal enum AttemptKind : byte
{
    Read,
    Write,
    String,
    Free,
    Call,
    Stream,
}

/// <summary>A use of a pointer, with the state before it. A precondition that lacks something learns from this what.</summary>
internal sealed record Attempt(AttemptKind Kind, State State, Instruction At, Term Pointer, Term Bytes);
