using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking;

/// <summary>One path, with no joins left in it.</summary>
/// <param name="Steps">Oldest first. Junctions are left out.</param>
/// <param name="Conditions">Everything that must hold, the joins' bindings included.</param>
/// <param name="Values">Null if the solver found no contradiction, but no values either.</param>
public sealed record SinglePath(List<Step> Steps, List<Term> Conditions, PathCondition Condition, Valuation? Values)
{
    public bool NeedsAllocationFailure => Steps.Exists(PathSearch.IsAllocationFailure);
}

/// <summary>Picks a feasible side of each join in a state's history. A fault that only merging made possible has no such path.</summary>
public static class PathSearch
{
    private const int MostDeadEnds = 60;

    public static bool IsAllocationFailure(Step step) => step is Passage { Event.Innermost.Kind: EventKind.AllocationFailed };

    /// <summary>Prefers a path on which no allocation fails.</summary>
    /// <param name="fromRight">Tries the other side of each join first, which gives a second opinion.</param>
    public static SinglePath? Find(Solver solver, State state, bool fromRight = false) =>
        (state.AllocationFailed ? null : Search(solver, state, fromRight, allowsFailure: false))
        ?? Search(solver, state, fromRight, allowsFailure: true);

    // Walks back from the fault. The state's own condition holds on every path, so starting from it shows a wrong side at once.
    private static SinglePath? Search(Solver solver, State state, bool fromRight, bool allowsFailure)
    {
        List<Step> steps = [];
        List<Term> conditions = [];
        var alternatives = new Stack<(Junction Junction, PathCondition Path, int Steps, int Conditions)>();
        PathCondition path = state.Condition;
        Step? step = state.History;
        bool Assume(Term condition)
        {
            conditions.Add(condition);
            return solver.Assume(ref path, condition);
        }

        bool Bind(Junction junction, bool left) =>
            Array.TrueForAll(junction.Bindings, binding =>
                Assume(solver.Terms.Equal(binding.Variable, left ? binding.Left : binding.Right)));

        for (int deadEnds = 0; step is not null;)
        {
            bool feasible;
            if (step is Junction junction)
            {
                alternatives.Push((junction, path, steps.Count, conditions.Count));
                feasible = Bind(junction, left: !fromRight);
            }
            else
            {
                steps.Add(step);
                feasible = step is Decision decision ? Assume(decision.Condition) : allowsFailure || !IsAllocationFailure(step);
            }

            step = fromRight && step is Junction join ? join.Other : step.Previous;
            while (!feasible)
            {
                if (++deadEnds > MostDeadEnds || !alternatives.TryPop(out var alternative))
                {
                    return null;
                }

                steps.RemoveRange(alternative.Steps, steps.Count - alternative.Steps);
                conditions.RemoveRange(alternative.Conditions, conditions.Count - alternative.Conditions);
                (path, step) = (alternative.Path, fromRight ? alternative.Junction.Previous : alternative.Junction.Other);
                feasible = Bind(alternative.Junction, left: fromRight);
            }
        }

        steps.Reverse();
        return new SinglePath(steps, conditions, path, ModelFinder.Find(solver, path, conditions, attempts: 200 + (2 * conditions.Count)));
    }
}
