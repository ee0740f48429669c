using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Ir;

namespace Triab.Analysis.Witnesses;

/// <summary>A running function, and the instruction of its caller that waits for it.</summary>
internal sealed record Frame(Activation Activation, Frame? Caller, Block? CallBlock, int CallIndex)
{
    /// <summary>Equal for frames that were reached through the same calls.</summary>
    public long Context { get; } = Caller is null ? 0 : (Caller.Context * 1_000_003) + CallBlock!.Body[CallIndex].Id + 1;
}

/// <summary>One path, about to perform an instruction. The index after the block's body is its terminator.</summary>
internal sealed record Walk(State State, Frame Frame, Block Block, int Index)
{
    /// <summary>The waypoints that it has passed.</summary>
    public int Stage { get; init; }

    /// <summary>The instruction's index or length has had its turn to be fixed.</summary>
    public bool IsPinned { get; init; }

    public Instruction Instruction => Index < Block.Body.Count ? Block.Body[Index] : Block.Terminator;

    public Walk Next(State state) => this with { State = state, Index = Index + 1, IsPinned = false };
}

/// <summary>The steps of a finding's trace, as places to steer a path through. They guide the search, and prove nothing.</summary>
internal sealed class Route
{
    private const int PerCall = 50;

    private readonly Distances _distances;
    private readonly List<TraceStep[]> _waypoints = [];
    private readonly Dictionary<(int Stage, int Depth, Function Function), Distances.Map> _maps = [];
    private readonly bool _endsAtExit;

    /// <param name="endsAtExit">The fault is seen only once the function returns.</param>
    public Route(CodeFlow flow, Distances distances, bool endsAtExit)
    {
        (_distances, _endsAtExit) = (distances, endsAtExit);
        List<TraceStep> calls = [];
        for (int index = 0; index < flow.Steps.Count; index++)
        {
            TraceStep step = flow.Steps[index];
            calls = [.. calls.Take(step.Depth), step];
            if (index + 1 == flow.Steps.Count || flow.Steps[index + 1].Depth <= step.Depth)
            {
                _waypoints.Add([.. calls]);
            }
        }
    }

    /// <summary>The stage at which only the function's return is left.</summary>
    public int End => _waypoints.Count;

    private int Last => _endsAtExit ? End : End - 1;

    /// <summary>True if the walk is about to perform the instruction of its next waypoint.</summary>
    public bool IsAtWaypoint(Walk walk) =>
        walk.Stage < End && _waypoints[walk.Stage] is var chain && walk.Instruction.Location == chain[^1].Location
        && walk.Frame.Activation.Depth == chain.Length - 1 && Follows(walk.Frame, chain);

    public Walk Advance(Walk walk)
    {
        while (walk.Stage < Last && IsAtWaypoint(walk))
        {
            walk = walk with { Stage = walk.Stage + 1 };
        }

        return walk;
    }

    /// <summary>
    /// The work left to the next waypoint in reach, which the walk takes as its stage. Never, if the fault is out of reach.
    /// </summary>
    public int Measure(ref Walk walk)
    {
        int distance = DistanceOf(walk);
        while (distance >= Distances.Never && walk.Stage < Last)
        {
            walk = walk with { Stage = walk.Stage + 1 };
            distance = DistanceOf(walk);
        }

        return distance;
    }

    private static bool Follows(Frame frame, TraceStep[] chain)
    {
        for (; frame.Caller is not null; frame = frame.Caller)
        {
            if (frame.CallBlock!.Body[frame.CallIndex].Location != chain[frame.Activation.Depth - 1].Location)
            {
                return false;
            }
        }

        return true;
    }

    private int DistanceOf(Walk walk)
    {
        TraceStep[] chain = walk.Stage < End ? _waypoints[walk.Stage] : [];
        (Frame frame, Block block, int index) = (walk.Frame, walk.Block, walk.Index);
        int returning = 0;
        while (true)
        {
            (Function function, int depth) = (frame.Activation.Function, frame.Activation.Depth);
            if (depth < chain.Length && Follows(frame, chain)
                && MapOf(walk.Stage, depth, function).From(block, index) is < Distances.Never and int ahead)
            {
                return returning + ahead + (PerCall * (chain.Length - 1 - depth));
            }

            // The fault of a call may lie anywhere in a callee that the trace does not show.
            bool mayHoldFault = walk.Stage == Last && chain.Length > 0 && depth >= chain.Length && IsWithin(frame, chain);
            bool mayThrow = function.Module.Language == SourceLanguage.Cpp;
            int toExit = _distances.ToExit(function).From(block, index);
            returning += mayHoldFault || mayThrow ? Math.Min(toExit, 100 * PerCall) : toExit;
            if (mayHoldFault || returning >= Distances.Never || frame.Caller is null)
            {
                return mayHoldFault || chain.Length == 0 ? returning : Distances.Never;
            }

            (frame, block, index) = (frame.Caller, frame.CallBlock!, frame.CallIndex + 1);
        }
    }

    private static bool IsWithin(Frame frame, TraceStep[] chain)
    {
        while (frame.Activation.Depth > chain.Length)
        {
            frame = frame.Caller!;
        }

        return Follows(frame, chain);
    }

    private Distances.Map MapOf(int stage, int depth, Function function)
    {
        if (!_maps.TryGetValue((stage, depth, function), out Distances.Map? map))
        {
            TraceStep[] chain = _waypoints[stage];
            _maps[(stage, depth, function)] = map = _distances.To(
                function,
                instruction => instruction.Location == chain[depth].Location && (depth == chain.Length - 1 || instruction is Call));
        }

        return map;
    }
}
