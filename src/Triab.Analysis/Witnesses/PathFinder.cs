namespace Triab.Analysis.Witnesses;

/// <summary>
/// Searches for one exact path to a goal, in dives. A dive takes the side of each fork that is nearest to the next waypoint, and sets
/// the others aside. The next dive starts from a side that has been tried least, so no corner of the program takes the whole budget.
/// </summary>
internal sealed class PathFinder(WitnessPolicy policy, Route route, CancellationToken cancellation)
{
    private const int StepsPerDive = 40_000;
    private const int MostRepeatsPerDive = 6;
    private const int RepeatCost = 25;
    private const int DemeritCost = 400;
    private const int MostWaiting = 60_000;

    private readonly PriorityQueue<Waiting, Rank> _waiting = new();
    private readonly Dictionary<Side, int> _tries = [];
    private int _serial;

    public bool IsExhausted => _waiting.Count == 0;

    public void Add(Walk walk) => SetAside(new Waiting(walk, default, 0, Bonus: 0));

    /// <summary>Goes on until a path arrives, or the executor has taken so many steps in all.</summary>
    public Arrival? Next(long limit)
    {
        while (policy.Arrivals.Count == 0 && policy.Executor.Steps < limit && _waiting.TryDequeue(out Waiting? next, out Rank rank))
        {
            cancellation.ThrowIfCancellationRequested();
            if (RoundOf(next) > rank.Round)
            {
                _waiting.Enqueue(next, rank with { Round = RoundOf(next) });
                continue;
            }

            _tries[next.Side] = _tries.GetValueOrDefault(next.Side) + 1;
            Dive(next.Walk, Math.Min(limit, policy.Executor.Steps + StepsPerDive));
        }

        return policy.Arrivals.TryDequeue(out Arrival? arrival) ? arrival : null;
    }

    private static int FlawsOf(Walk walk) => Trail.Of(walk.State).Demerits + Math.Min(Trail.Of(walk.State).Guesses, 3);

    private int RoundOf(Waiting waiting) => _tries.GetValueOrDefault(waiting.Side) + FlawsOf(waiting.Walk) - waiting.Bonus;

    private void SetAside(Waiting waiting)
    {
        if (_waiting.Count < MostWaiting)
        {
            _waiting.Enqueue(waiting, new Rank(RoundOf(waiting), -waiting.Walk.Stage, waiting.Distance, -++_serial));
        }
    }

    private void Dive(Walk start, long limit)
    {
        Dictionary<Side, int> taken = [];
        List<Walk> successors = [];
        for (Walk? walk = start; walk is not null && policy.Arrivals.Count == 0;)
        {
            if (policy.Executor.Steps >= limit)
            {
                Trail.AddDemerit(walk.State);
                Add(walk);
                return;
            }

            bool isWaypoint = route.IsAtWaypoint(walk);
            walk = route.Advance(walk);
            successors.Clear();
            policy.Step(walk, isWaypoint, successors);
            bool staysInBlock = successors is [{ Index: > 0 }];
            walk = staysInBlock ? successors[0] : Choose(walk, successors, isWaypoint, taken);
        }
    }

    private Walk? Choose(Walk from, List<Walk> successors, bool isWaypoint, Dictionary<Side, int> taken)
    {
        List<Waiting> sides = [];
        for (int index = 0; index < successors.Count; index++)
        {
            Walk walk = successors[index];
            int distance = route.Measure(ref walk);
            if (distance < Distances.Never)
            {
                var side = new Side(from.Frame.Context, from.Instruction.Id, walk.Index == 0 ? walk.Block.Index : -1 - index, walk.Stage);
                sides.Add(new Waiting(walk, side, distance, Bonus: isWaypoint ? 1 : 0));
            }
        }

        if (sides.Count <= 1)
        {
            return sides.FirstOrDefault()?.Walk;
        }

        // A side that skips a waypoint comes after one that does not.
        Waiting best = sides.MinBy(each =>
            (each.Walk.Stage, each.Distance + (RepeatCost * taken.GetValueOrDefault(each.Side)) + (DemeritCost * FlawsOf(each.Walk))))!;
        bool goesOn = (taken[best.Side] = taken.GetValueOrDefault(best.Side) + 1) <= MostRepeatsPerDive;
        sides.FindAll(each => !goesOn || !ReferenceEquals(each, best)).ForEach(SetAside);
        return goesOn ? best.Walk : null;
    }

    /// <summary>One way on from one instruction, in one chain of calls.</summary>
    private readonly record struct Side(long Context, int Instruction, int Way, int Stage);

    private sealed record Waiting(Walk Walk, Side Side, int Distance, int Bonus);

    private readonly record struct Rank(int Round, int Stage, int Distance, int Serial) : IComparable<Rank>
    {
        public int CompareTo(Rank other) =>
            (Round, Stage, Distance, Serial).CompareTo((other.Round, other.Stage, other.Distance, other.Serial));
    }
}
