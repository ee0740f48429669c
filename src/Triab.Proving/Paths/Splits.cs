using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;

namespace Triab.Proving.Paths;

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

/// <summary>The first arrival at a loop's header in some state. A path that comes back in that state goes on as this one does.</summary>
internal sealed class Checkpoint(Step? previous) : Step(previous, TimeOf(previous) + 1)
{
    /// <summary>The last step of each such path.</summary>
    public List<Step> Returns { get; } = [];
}
