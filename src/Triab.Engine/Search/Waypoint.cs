using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Engine.Search;

/// <summary>One instruction; or, where only a saved trace is at hand, any instruction at a source location.</summary>
/// <param name="Function">The source name of the function that holds it.</param>
public readonly record struct Place(string Function, SourceLocation Location, Instruction? At = null)
{
    public bool Holds(Instruction instruction) => At is null ? instruction.Location == Location : instruction == At;
}

/// <summary>What must happen at a waypoint for a path to have passed it.</summary>
public enum Milestone : byte
{
    Any,
    Allocates,
    Fails,
    Frees,
}

/// <summary>A place to steer a path through, and a way to leave it.</summary>
/// <param name="Chain">The calls that lead to the place, and then the place. A saved trace may leave out calls after the first.</param>
public sealed record Waypoint(Place[] Chain, Milestone Milestone)
{
    /// <summary>For a branch, the block that it must go to.</summary>
    public Block? Side { get; init; }

    public bool NeedsOutcome => Milestone is Milestone.Allocates or Milestone.Fails;

    public static Waypoint Of(Event happened)
    {
        Milestone milestone = happened.Innermost.Kind switch
        {
            EventKind.Allocated => Milestone.Allocates,
            EventKind.AllocationFailed or EventKind.Failed => Milestone.Fails,
            EventKind.Freed => Milestone.Frees,
            _ => Milestone.Any,
        };
        return new Waypoint([.. happened.Chain.Select(each => new Place(each.Function.SourceName, each.At.Location, each.At))], milestone);
    }

    public bool IsAt(Instruction instruction) => Chain[^1].Holds(instruction) && (instruction is Call or Choice || !NeedsOutcome);
}
