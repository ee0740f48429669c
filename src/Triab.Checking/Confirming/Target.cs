using Triab.Checking.Candidates;
using Triab.Checking.Ranking;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Checking.Confirming;

/// <summary>What one search is after: a candidate's fault, on a path that starts in its function or in a caller of that.</summary>
internal sealed record Target(Function Function, Candidate Candidate)
{
    public Caller? From { get; init; }

    public bool AllocationsCanFail { get; init; }

    /// <summary>The calls that run their callee's body. The others take its summary.</summary>
    public HashSet<Instruction> Entered { get; init; } =
        [.. EventsOf(Candidate).SelectMany(happened => happened.Chain).Where(call => call.Inner is not null).Select(call => call.At)];

    public Fault Fault => Candidate.Fault;

    public Function Root => From?.Function ?? Function;

    /// <summary>The fault shows when the function returns, and not at an instruction.</summary>
    public bool IsAtExit => Fault.Site.Inner is null && Fault.Site.Kind is EventKind.Returned or EventKind.Raised
        && Fault.Rule is not (Rule.UninitializedRead or Rule.Error);

    /// <summary>An event as the candidate's function sees it. Null if it happened outside that.</summary>
    public Event? Within(Event? happened) => From is null ? happened : happened?.At == From.Value.Call ? happened.Inner : null;

    public bool IsLeaked(MemoryObject block) => block.Created is not null && Within(block.Created)?.At == Fault.Block?.Created?.At;

    public bool IsAtSite(Event site) => Within(site)?.At == Fault.Site.At;

    public bool Matches(Fault found)
    {
        // A deallocator that looks at the block before freeing it is still freeing it twice.
        bool isSameRule = found.Rule == Fault.Rule || (found.Rule, Fault.Rule) is (Rule.UseAfterFree, Rule.DoubleFree);
        bool isWithinOneCall = Fault.Origin is { Inner: not null } origin && origin.At == Fault.Site.At;
        return isSameRule && IsAtSite(found.Site) && (!isWithinOneCall || found.Site.Innermost.At == Fault.Site.Innermost.At);
    }

    public Route RouteBy(Distances distances)
    {
        List<Event> events =
            [.. EventsOf(Candidate).Where(happened => happened != Fault.Site).OrderBy(happened => happened.Time), Fault.Site];
        Place[] prefix = From is (Function caller, Call call) ? [new Place(caller.SourceName, call.Location, call)] : [];
        List<Waypoint> waypoints = events.ConvertAll(happened =>
        {
            // A block that unknown code puts in a local is assumed only at a later call.
            Waypoint waypoint = Waypoint.Of(happened);
            Milestone milestone = happened is { IsIndirectResult: true, Inner: null } ? Milestone.Any : waypoint.Milestone;
            return new Waypoint([.. prefix, .. waypoint.Chain], milestone);
        });

        // The merged path is often real, so its ways are tried first.
        Dictionary<Instruction, Block> hints = Candidate.Path.Steps.OfType<Decision>()
            .Where(test => test is { IsStated: true, At: Branch or Switch })
            .GroupBy(test => test.At, test => ((Terminator)test.At).Targets[test.Target])
            .Where(ways => ways.All(way => way == ways.First()))
            .ToDictionary(ways => ways.Key, ways => ways.First());
        return new Route(Fault.Rule, waypoints, IsLeaked, endsAtExit: IsAtExit && From is null, distances) { Hints = hints };
    }

    /// <summary>The events that the fault needs, the fault itself among them.</summary>
    private static IEnumerable<Event> EventsOf(Candidate candidate)
    {
        Fault fault = candidate.Fault;
        List<Passage> passages = [.. candidate.Path.Steps.OfType<Passage>()];
        Event? failure = fault.Origin?.Innermost.Kind == EventKind.AllocationFailed
            ? null
            : passages.FindLast(SinglePath.IsAllocationFailure)?.Event;
        Event? statement = fault.Site.At is Return ? passages.FindLast(step => step.Event.Kind == EventKind.Returned)?.Event : null;
        Event? created = fault.Rule is Rule.MemoryLeak or Rule.InvalidFree or Rule.OutOfBounds ? fault.Block?.Created : null;

        // A test that shows a parameter can be null may come after its use.
        Event? origin = fault.Origin is { Kind: EventKind.NullTested or EventKind.Call, Inner: null } ? null : fault.Origin;
        return new[] { created, origin, failure, statement, fault.Site }.OfType<Event>()
            .Where(each => each.Innermost.Kind != EventKind.Declared);
    }
}
