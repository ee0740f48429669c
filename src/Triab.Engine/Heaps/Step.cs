using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>
/// A path's history, newest first. Joins make it a graph that holds the exact disjunction of the merged paths,
/// so a report can be checked against one real path however much the state itself has forgotten.
/// </summary>
public abstract class Step(Step? previous, int time)
{
    public Step? Previous { get; } = previous;

    public int Time { get; } = time;

    public static int TimeOf(Step? step) => step?.Time ?? 0;
}

/// <summary>The path goes on only if a condition holds.</summary>
/// <param name="at">A branch of the function under analysis, or the call or access that needs the condition.</param>
public sealed class Decision(Step? previous, Instruction at, Term condition) : Step(previous, TimeOf(previous) + 1)
{
    public Instruction At { get; } = at;

    public Term Condition { get; } = condition;

    /// <summary>For a condition within a callee that ran in the caller's state: that callee, and its own instruction.</summary>
    public (Function Function, Instruction At)? Inner { get; init; }

    /// <summary>For a branch, the index of the target taken.</summary>
    public int Target { get; init; }

    /// <summary>False if the condition only says that no fault has happened, or what a library guarantees.</summary>
    public bool IsStated { get; init; } = true;
}

/// <summary>A point that the path passed and a report may name: a failed allocation, or the jump of a <c>return</c>.</summary>
public sealed class Passage(Step? previous, Event passed) : Step(previous, TimeOf(previous) + 1)
{
    public Event Event { get; } = passed;
}

/// <summary>The path is <see cref="Step.Previous"/> or <see cref="Other"/>, with the bindings' left or right values.</summary>
public sealed class Junction(Step? left, Step? right, Binding[] bindings) : Step(left, Math.Max(TimeOf(left), TimeOf(right)) + 1)
{
    public Step? Other { get; } = right;

    public Binding[] Bindings { get; } = bindings;
}
