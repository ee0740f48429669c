using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Engine.Search;

/// <summary>A running function, and the instruction of its caller that waits for it.</summary>
public sealed record Frame(Activation Activation, Frame? Caller, Block? CallBlock, int CallIndex)
{
    /// <summary>The call that made this frame.</summary>
    public Instruction? Call => CallBlock?.Body[CallIndex];

    /// <summary>The call in the finding's function that this frame lies within.</summary>
    public Instruction? OutermostCall { get; } = Caller?.OutermostCall ?? CallBlock?.Body[CallIndex];
}

/// <summary>One path, about to perform an instruction. The index after the block's body is its terminator.</summary>
public sealed record Walk(State State, Frame Frame, Block Block, int Index)
{
    /// <summary>The waypoints that it has passed or skipped.</summary>
    public int Stage { get; init; }

    /// <summary>The waypoints that it has skipped, and the tests that have turned it away from one.</summary>
    public int Setbacks { get; init; }

    /// <summary>The last such test, which does not count again in each round of a loop.</summary>
    public Instruction? LastSetback { get; init; }

    /// <summary>How often a dive along it has run out of steps. The next gets twice as many.</summary>
    public int Timeouts { get; init; }

    /// <summary>The waypoints that it has passed before it first skipped one.</summary>
    public int Followed { get; init; }

    /// <summary>The instruction's index or length has had its turn to be fixed.</summary>
    public bool IsPinned { get; init; }

    public Instruction Instruction => Index < Block.Body.Count ? Block.Body[Index] : Block.Terminator;

    public Walk Next(State state) => this with { State = state, Index = Index + 1, IsPinned = false };
}
