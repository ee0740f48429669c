using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Checking.Tracing;

/// <summary>The way that a path goes at a branch.</summary>
/// <param name="Position">Orders it among all else on its <see cref="Itinerary"/>.</param>
/// <param name="Frame">The position of the call within which it lies, or <see cref="Itinerary.Root"/>.</param>
internal sealed record Turn(int Position, int Frame, Block Block, int Target)
{
    public Terminator At => Block.Terminator;

    public Block Taken => At.Targets[Target];

    public IEnumerable<Block> NotTaken => At.Targets.Where(target => target != Taken);

    /// <summary>Null if what came before leaves no other way.</summary>
    public Decision? Assumption { get; init; }

    /// <summary>What the source tests here.</summary>
    public required Test Test { get; init; }
}
