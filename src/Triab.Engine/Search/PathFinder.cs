using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Engine.Search;

/// <summary>
/// Searches for one exact path to a goal, in dives. A dive takes the side of each fork that is nearest to the next waypoint, and sets
/// the others aside. The next dive starts from a side that has been tried least, so no corner of the program takes the whole budget.
/// </summary>
public sealed class PathFinder(SteppingPolicy policy, Route route, CancellationToken cancellation)
{
    private const int StepsPerDive = 8_000;
    private const int StepsPerTry = 1_000;
    private const int IntervalsPerStep = 128;
    private const int RechecksPerStep = 8;
    private const int MostRepeatsPerDive = 6;
    private const int RepeatCost = 25;
    private const int DemeritCost = 400;
    private const int SetbackFlaws = 3;
    private const int Detour = 8;
    private const int MostWaiting = 60_000;

    private readonly PriorityQueue<Waiting, Rank> _waiting = new();
    private readonly Dictionary<Side, int> _tries = [];
    private readonly HashSet<Step> _abandoned = [];
    private bool _hasDroppedPaths;
    private int _serial;
    private int _stepsSinceFork;
    private int _stepsInLongRuns;

    /// <summary>A path that runs so long with no fork is in a loop with a known bound, which no other path avoids.</summary>
    public int LongRun { get; init; } = 4_000;

    /// <summary>The steps in such loops that do not count against the limit.</summary>
    public int FreeStepsInLongRuns { get; init; }

    /// <summary>Lets a dive get through a long function.</summary>
    public int ExtraStepsPerDive { get; init; }

    /// <summary>True if every path has been followed to its end.</summary>
    public bool IsExhausted => _waiting.Count == 0 && !_hasDroppedPaths;

    /// <summary>How many paths have come through all the waypoints to the fault's place, whether or not it showed.</summary>
    public int Visits { get; private set; }

    /// <inheritdoc cref="Route.Unpassed"/>
    public Place? Unpassed => route.Unpassed;

    public void Add(Walk walk) => SetAside(new Waiting(walk, default, 0, Bonus: 0));

    /// <summary>Drops every path that has made a decision, as no values lead to it.</summary>
    public void Abandon(Decision decision) => _abandoned.Add(decision);

    private long SolverSteps =>
        (policy.Executor.Solver.IntervalsSeen / IntervalsPerStep) + (policy.Executor.Solver.Rechecks / RechecksPerStep);

    /// <summary>Goes on until a path arrives, or the executor has taken so many steps in all.</summary>
    public Arrival? Next(long limit)
    {
        while (policy.Arrivals.Count == 0 && policy.Executor.Steps < limit && _waiting.TryDequeue(out Waiting? next, out Rank rank))
        {
            cancellation.ThrowIfCancellationRequested();
            if (IsAbandoned(next.Walk))
            {
                continue;
            }

            if (RoundOf(next) > rank.Round)
            {
                _waiting.Enqueue(next, rank with { Round = RoundOf(next) });
                continue;
            }

            long before = policy.Executor.Steps;
            Dive(next.Walk, Math.Min(limit, before + ((long)(StepsPerDive + ExtraStepsPerDive) << Math.Min(next.Walk.Timeouts, 8))));
            _tries[next.Side] = _tries.GetValueOrDefault(next.Side) + 1 + (int)((policy.Executor.Steps - before) / StepsPerTry);
        }

        return policy.Arrivals.TryDequeue(out Arrival? arrival) ? arrival : null;
    }

    private bool IsAbandoned(Walk walk)
    {
        Step? step = _abandoned.Count == 0 ? null : walk.State.History;
        while (step is not null && !_abandoned.Contains(step))
        {
            step = step.Previous;
        }

        return step is not null;
    }

    private int FlawsOf(Walk walk) => policy.FlawsOf(walk.State) + walk.Timeouts + (SetbackFlaws * walk.Setbacks);

    // Each round allows a side twice the tries, so that one near the goal is not crowded out by the many that lead nowhere.
    private int RoundOf(Waiting waiting) => int.Log2(1 + _tries.GetValueOrDefault(waiting.Side)) + FlawsOf(waiting.Walk) - waiting.Bonus;

    private void SetAside(Waiting waiting)
    {
        _hasDroppedPaths |= _waiting.Count >= MostWaiting;
        if (_waiting.Count < MostWaiting)
        {
            _waiting.Enqueue(waiting, new Rank(RoundOf(waiting), -waiting.Walk.Stage, waiting.Distance, -++_serial));
        }
    }

    private void Dive(Walk start, long limit)
    {
        Dictionary<(Activation, Side), int> taken = [];
        List<Walk> successors = [];
        for (Walk? walk = start; walk is not null && policy.Arrivals.Count == 0;)
        {
            if (policy.Executor.Steps >= limit)
            {
                Add(walk with { Timeouts = walk.Timeouts + 1 });
                return;
            }

            bool isWaypoint = route.IsAtWaypoint(walk);
            Visits += route.IsAtFault(walk) ? 1 : 0;
            successors.Clear();
            long solverSteps = SolverSteps;
            policy.Step(walk, isWaypoint, successors);
            policy.Executor.Steps += SolverSteps - solverSteps;
            for (int index = 0; isWaypoint && index < successors.Count; index++)
            {
                successors[index] = route.Advance(walk, successors[index], policy.HasFailed(walk, successors[index]));
            }

            _stepsSinceFork = successors.Count == 1 ? _stepsSinceFork + 1 : 0;
            if (_stepsSinceFork > LongRun && _stepsInLongRuns < FreeStepsInLongRuns && route.End > 0 && walk.Frame.Activation.Depth < 2)
            {
                _stepsInLongRuns++;
                policy.Executor.Steps--;
            }

            bool staysInBlock = successors is [{ Index: > 0 }];
            walk = staysInBlock ? successors[0] : Choose(walk, successors, isWaypoint, taken);
        }
    }

    private Walk? Choose(Walk from, List<Walk> successors, bool isWaypoint, Dictionary<(Activation, Side), int> taken)
    {
        List<Waiting> sides = [];
        for (int index = 0; index < successors.Count; index++)
        {
            Walk walk = successors[index];
            int distance = route.Measure(ref walk);
            if (distance < Distances.Never)
            {
                int way = walk.Index == 0 ? walk.Block.Index : -1 - index;
                var side = new Side(from.Frame.OutermostCall, from.Instruction, way, walk.Stage);
                sides.Add(new Waiting(walk, side, distance, Bonus: isWaypoint ? 1 : 0));
            }
        }

        if (sides is [Waiting only] && IsSetback(from, only))
        {
            SetAside(only with { Walk = only.Walk with { Setbacks = only.Walk.Setbacks + 1, LastSetback = from.Instruction } });
            return null;
        }

        if (sides.Count <= 1)
        {
            return sides.FirstOrDefault()?.Walk;
        }

        // A loop goes round in one frame. A side that is met again in another call is no repeat.
        int Repeats(Waiting each) => taken.GetValueOrDefault((from.Frame.Activation, each.Side));
        bool Strays(Waiting each) => Repeats(each) > 0 || route.Hints.GetValueOrDefault(from.Instruction) != each.Walk.Block;
        int Cost(Waiting each) => each.Distance + (RepeatCost * Repeats(each)) + (DemeritCost * FlawsOf(each.Walk));
        Waiting best = sides.MinBy(each => (each.Walk.Setbacks, -each.Walk.Stage, Strays(each), Cost(each)))!;
        bool goesOn = (taken[(from.Frame.Activation, best.Side)] = Repeats(best) + 1) <= MostRepeatsPerDive;
        sides.FindAll(each => !goesOn || !ReferenceEquals(each, best)).ForEach(SetAside);
        return goesOn ? best.Walk : null;
    }

    /// <summary>A test had only one side, which leads away. Another side of an earlier fork, often in a callee, may do better.</summary>
    private bool IsSetback(Walk from, Waiting only) =>
        from.Instruction is Branch or Switch && from.Instruction != from.LastSetback && route.IsOnCourse(from)
        && (only.Walk.Setbacks > from.Setbacks || (only.Walk.Stage == from.Stage && only.Distance > route.DistanceOf(from) + Detour));

    /// <summary>One way on from one instruction, within one call of the finding's function.</summary>
    private readonly record struct Side(Instruction? Within, Instruction Instruction, int Way, int Stage);

    private sealed record Waiting(Walk Walk, Side Side, int Distance, int Bonus);

    private readonly record struct Rank(int Round, int Stage, int Distance, int Serial) : IComparable<Rank>
    {
        public int CompareTo(Rank other) =>
            (Round, Stage, Distance, Serial).CompareTo((other.Round, other.Stage, other.Distance, other.Serial));
    }
}
