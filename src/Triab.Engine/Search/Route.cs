using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Engine.Search;

/// <summary>Steers a path through the waypoints of a fault. They guide the search, and prove nothing.</summary>
public sealed class Route
{
    private const int PerCall = 50;
    private const int LongestWayRound = 4;

    private readonly Predicate<MemoryObject> _isLeaked;
    private readonly Rule _rule;
    private readonly Distances _distances;
    private readonly List<Waypoint> _waypoints;
    private readonly Dictionary<(int Stage, bool IsRoot, Function Function), Distances.Map> _maps = [];
    private readonly bool _endsAtExit;

    /// <summary>The stage of the allocation that leaks or of the first free, without which there is no fault; or else -1.</summary>
    private readonly int _cause;
    private int _followed;

    /// <param name="waypoints">The last is the fault itself. With none, the route only seeks the function's return.</param>
    /// <param name="isLeaked">Tells the block of a leak.</param>
    /// <param name="endsAtExit">The fault shows when the function returns.</param>
    public Route(Rule rule, List<Waypoint> waypoints, Predicate<MemoryObject> isLeaked, bool endsAtExit, Distances distances)
    {
        (_rule, _waypoints, _isLeaked, _endsAtExit, _distances) = (rule, waypoints, isLeaked, endsAtExit, distances);
        Milestone? cause = rule switch
        {
            Rule.MemoryLeak => Milestone.Allocates,
            Rule.UseAfterFree or Rule.DoubleFree => Milestone.Frees,
            _ => null,
        };
        _cause = _waypoints[..Math.Max(0, End - 1)].FindLastIndex(each => each.Milestone == cause);
    }

    /// <summary>The way that each of some branches should go first.</summary>
    public IReadOnlyDictionary<Instruction, Block> Hints { get; init; } = new Dictionary<Instruction, Block>();

    /// <summary>The stage at which only the function's return is left.</summary>
    public int End => _waypoints.Count;

    /// <summary>The first step before the fault that no path has passed, after passing all those before it.</summary>
    public Place? Unpassed => _followed < End - 1 ? _waypoints[_followed].Chain[^1] : null;

    private int Last => _endsAtExit ? End : End - 1;

    /// <summary>True if the walk is about to perform the instruction of its next waypoint.</summary>
    public bool IsAtWaypoint(Walk walk) => IsAt(walk, walk.Stage);

    /// <summary>True if the walk has met all that the fault needs, and is about to perform the instruction where it would show.</summary>
    public bool IsAtFault(Walk walk) => walk.Stage == Last && walk.Followed == Last
        && (_endsAtExit ? walk is { Frame.Caller: null, Instruction: Return } : IsAtWaypoint(walk));

    /// <summary>Moves a successor past the waypoints that the instruction before it has met.</summary>
    /// <param name="hasFailed">Whether the instruction was a call that failed; null if that is not known.</param>
    public Walk Advance(Walk before, Walk next, bool? hasFailed)
    {
        bool Passes(Waypoint waypoint) => waypoint.Side is not null
            ? next.Block == waypoint.Side
            : !waypoint.NeedsOutcome || hasFailed is null || hasFailed == (waypoint.Milestone == Milestone.Fails);

        bool hasMoved = !ReferenceEquals(next.Frame, before.Frame) || next.Block != before.Block || next.Index != before.Index;
        int stage = before.Stage;
        while (hasMoved && stage < Last && IsAt(before, stage) && Passes(_waypoints[stage]))
        {
            stage++;
        }

        Walk moved = next with { Stage = stage, Followed = before.Followed == before.Stage ? stage : before.Followed };
        _followed = Math.Max(_followed, moved.Followed);
        return moved;
    }

    /// <summary>True in the finding's function, and in those that lead from it to the fault itself.</summary>
    public bool IsOnCourse(Walk walk) =>
        walk.Stage < End && (walk.Frame.Caller is null || (walk.Stage == Last && Leads(walk.Frame, _waypoints[walk.Stage])
            && Array.Exists(_waypoints[walk.Stage].Chain, step => step.Function == walk.Frame.Activation.Function.SourceName)));

    /// <summary>
    /// The work left to the next waypoint in reach, which the walk takes as its stage. Never, if the fault is out of reach.
    /// </summary>
    public int Measure(ref Walk walk)
    {
        bool lacksCause = _cause >= 0 && walk.Frame.Caller is null && !HasCause(walk.State);
        if (lacksCause && walk.Stage > _cause)
        {
            walk = walk with { Stage = _cause };
        }

        int distance = DistanceOf(walk);
        while (distance >= Distances.Never && walk.Stage < (lacksCause ? _cause : Last))
        {
            walk = walk with { Stage = walk.Stage + 1, Setbacks = walk.Setbacks + 1 };
            distance = DistanceOf(walk);
        }

        return distance;
    }

    private bool HasCause(State state) => _rule == Rule.MemoryLeak
        ? state.ObjectsTagged(MemoryObject.ResourceTag).Exists(block => block.IsOwned && _isLeaked(block))
        : state.ObjectsTagged(MemoryObject.AnyTag).Exists(block => block.Lifetime == Lifetime.Freed);

    private bool IsAt(Walk walk, int stage) =>
        stage < End && _waypoints[stage] is var waypoint && waypoint.IsAt(walk.Instruction) && Leads(walk.Frame, waypoint);

    /// <summary>True for the finding's function, and for all that runs within the call in which the waypoint lies.</summary>
    private static bool Leads(Frame frame, Waypoint waypoint) =>
        frame.OutermostCall is null || (waypoint.Chain.Length > 1 && waypoint.Chain[0].Holds(frame.OutermostCall));

    private static bool IsWithin(Frame frame, Waypoint waypoint)
    {
        while (frame.Call is not null && !waypoint.IsAt(frame.Call))
        {
            frame = frame.Caller!;
        }

        return frame.Call is not null && Leads(frame.Caller!, waypoint);
    }

    public int DistanceOf(Walk walk)
    {
        Waypoint? waypoint = walk.Stage < End ? _waypoints[walk.Stage] : null;
        (Frame frame, Block block, int index) = (walk.Frame, walk.Block, walk.Index);
        int returning = 0;
        while (true)
        {
            if (waypoint is not null && Leads(frame, waypoint)
                && MapOf(walk.Stage, frame).From(block, index) is < Distances.Never and int ahead)
            {
                return returning + ahead;
            }

            // The fault of a call may lie anywhere in a callee that the trace does not show.
            Function function = frame.Activation.Function;
            bool mayHoldFault = walk.Stage == Last && waypoint is not null && IsWithin(frame, waypoint);
            bool mayThrow = function.Module.Language == SourceLanguage.Cpp;
            int toExit = _distances.ToExit(function).From(block, index);
            returning += mayHoldFault || mayThrow ? Math.Min(toExit, 100 * PerCall) : toExit;
            if (mayHoldFault || returning >= Distances.Never || frame.Caller is null)
            {
                return mayHoldFault || waypoint is null ? returning : Distances.Never;
            }

            (frame, block, index) = (frame.Caller, frame.CallBlock!, frame.CallIndex + 1);
        }
    }

    private Distances.Map MapOf(int stage, Frame frame)
    {
        (Function function, bool isRoot) = (frame.Activation.Function, frame.Caller is null);
        if (!_maps.TryGetValue((stage, isRoot, function), out Distances.Map? map))
        {
            _maps[(stage, isRoot, function)] = map = _distances.To(function, each => WorkFrom(each, _waypoints[stage], function, isRoot));
        }

        return map;
    }

    /// <summary>
    /// The work from an instruction to a waypoint that lies in it, or Never. A trace leaves out calls, and shows only one of the ways
    /// through those that it has, so any call that leads to the waypoint's function will do.
    /// </summary>
    private int WorkFrom(Instruction instruction, Waypoint waypoint, Function function, bool isRoot)
    {
        Place[] chain = waypoint.Chain;
        if (Array.TrueForAll(chain, place => place.At is not null))
        {
            int depth = Array.FindLastIndex(chain, place => place.At == instruction);
            return depth < 0 ? Distances.Never : PerCall * (chain.Length - 1 - depth);
        }

        if (isRoot == (chain.Length == 1) && waypoint.IsAt(instruction))
        {
            return 0;
        }

        if (instruction is not Call call || chain.Length == 1 || (isRoot && call.Location != chain[0].Location))
        {
            return Distances.Never;
        }

        int calls = _distances.CallsTo(chain[^1].Function, call);
        int link = Array.FindIndex(chain, 0, chain.Length - 1, step => step.Location == call.Location);
        return link >= 0 ? PerCall * (chain.Length - 1 - link + (isRoot ? LongestWayRound : 0))
            : calls < Distances.Never && calls <= _distances.CallsTo(chain[^1].Function, function) + 1 ? PerCall * (calls + LongestWayRound)
            : Distances.Never;
    }
}
