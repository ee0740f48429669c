using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Ranking;

/// <summary>One path, with no joins left in it.</summary>
/// <param name="Steps">Oldest first. Junctions are left out.</param>
/// <param name="Conditions">Everything that must hold, the joins' bindings included.</param>
public sealed record SinglePath(List<Step> Steps, List<Term> Conditions, PathCondition Condition)
{
    private const int MostDeadEnds = 60;

    /// <summary>Null if none were sought, or if the solver found no contradiction but no values either.</summary>
    public Valuation? Values { get; private init; }

    /// <summary>Null for a path that was picked out of merged ones.</summary>
    public State? End { get; private init; }

    public bool NeedsAllocationFailure => Steps.Exists(IsAllocationFailure);

    public static bool IsAllocationFailure(Step step) => step is Passage { Event.Innermost.Kind: EventKind.AllocationFailed };

    /// <summary>The path of a state that was never merged.</summary>
    public static SinglePath Of(State state)
    {
        List<Step> steps = [];
        for (Step? step = state.History; step is not null; step = step.Previous)
        {
            steps.Add(step);
        }

        steps.Reverse();
        return new SinglePath(steps, [.. steps.OfType<Decision>().Select(decision => decision.Condition)], state.Condition)
        {
            End = state,
        };
    }

    /// <summary>
    /// Picks a feasible side of each join in a state's history, with no failed allocation if it can.
    /// A fault that only merging made possible has no such path.
    /// </summary>
    /// <param name="fromRight">Tries the other side of each join first, which gives a second opinion.</param>
    public static SinglePath? Within(Solver solver, State state, bool fromRight = false) =>
        (state.AllocationFailed ? null : Unmerge(solver, state, fromRight, allowsFailure: false))
        ?? Unmerge(solver, state, fromRight, allowsFailure: true);

    public SinglePath WithValues(Solver solver) =>
        this with { Values = ModelFinder.Find(solver, Condition, Conditions, attempts: 200 + (2 * Conditions.Count)) };

    // Walks back from the fault. The state's own condition holds on every path, so starting from it shows a wrong side at once.
    private static SinglePath? Unmerge(Solver solver, State state, bool fromRight, bool allowsFailure)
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
        return new SinglePath(steps, conditions, path);
    }
}
