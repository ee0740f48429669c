using Triab.Checking.Candidates;
using Triab.Checking.Ranking;
using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Checking.Confirming;

/// <summary>Ranks a path that has come to its fault, and tells which calls a better one would have to enter.</summary>
internal sealed class PathReview(CheckContext context, ControlFlow flow, Func<Function, Summary?> summaryOf)
{
    /// <summary>Null if the path turns out to have no values.</summary>
    public Search? Weigh(Target target, Executor executor, Arrival arrival)
    {
        (Candidate candidate, Fault fault, State end) = (target.Candidate, arrival.Fault!, arrival.State);
        SinglePath path = SinglePath.Of(end);
        path = fault.Rule == Rule.OutOfBounds ? path.WithValues(executor.Solver) : path;
        if ((fault.Rule == Rule.OutOfBounds && path.Values is null) || !new ConstantTables(executor, path).AreReadRightly())
        {
            return null;
        }

        var evidence = new Evidence(executor.Solver, flow, Annotated(fault, candidate.Fault, path), path)
        {
            Program = context.Program,
            Models = context.Models,
            SummaryOf = summaryOf,
            AllocatorRecordsFailures = candidate.AllocatorRecordsFailures,
            Doubts = Journal.DoubtsAbout(end, fault),
        };
        var slice = new PathSlice(new Dependences(executor, flow, path), evidence);
        evidence.Assumptions = slice.Assumptions;

        List<Call> NotEntered(IEnumerable<Call> calls) => [.. calls.Where(call => !target.Entered.Contains(call))];
        List<Call> writers = NotEntered(Journal.VagueWriters(end, fault, evidence.Cause));
        List<Call> deciders = NotEntered(Journal.DecidingCalls(end, evidence));
        List<Call> sources = NotEntered(Journal.VagueSources(end, fault, path).Union(Journal.VagueCalls(end).Where(slice.Calls.Contains)));
        bool mayHaveMissedWrite = writers.Count > 0 && evidence.Fault.Origin?.Kind != EventKind.AllocationFailed;
        Candidate found = candidate with { Fault = evidence.Fault, Path = path };
        return new Search
        {
            HasArrived = true,
            Found = RankTable.ReasonFor(evidence) is LatentReason reason ? found.AsLatent(reason) : found,
            VagueCalls = [.. writers.Union(sources).Union(deciders)],
            MayHaveMissedWrite = mayHaveMissedWrite || deciders.Count > 0 || fault.Rule == Rule.OutOfBounds,
            IsVague = mayHaveMissedWrite || RankTable.NeedsForgottenValues(evidence),
            Blamed = (Invariants.Blamed(evidence) ?? slice.Assumptions.FindLast(each => !each.IsNormalCourse))?.Test,
        };
    }

    /// <summary>Gives the path's fault what the summaries knew of it: which cases are guesses, and how its block came out.</summary>
    private static Fault Annotated(Fault found, Fault candidate, SinglePath path)
    {
        Event site = found.Rule == candidate.Rule ? found.Site : candidate.Site with { Time = found.Site.Time };
        MemoryObject? block = found.Block is { Created: Event created } && created.At == candidate.Block?.Created?.At
            ? found.Block with { Created = created with { IsIndirectResult = candidate.Block.Created.IsIndirectResult } }
            : found.Block;
        return found with
        {
            Rule = candidate.Rule,
            Origin = AnnotatedOrigin(found.Origin, candidate.Origin, path),
            Block = block,
            Site = site with { IsSpeculative = candidate.Site.IsSpeculative, Subject = site.Subject ?? candidate.Site.Subject },
        };
    }

    private static Event? AnnotatedOrigin(Event? found, Event? expected, SinglePath path)
    {
        if (found is null)
        {
            // The callee returns a pointer that it found to be null.
            Step? first = expected?.Inner is null ? null : path.Steps.Find(step => step is Decision test && test.At == expected.At);
            return first is null ? null : expected! with { Time = first.Time - 1 };
        }

        if (found.At != expected?.At)
        {
            bool IsAssumedWithin(Step step) => step is Decision { IsStated: true } test && test.At == found.At;
            return found.Inner is null ? found : found with { IsSpeculative = path.Steps.Exists(IsAssumedWithin) };
        }

        // That any allocation can fail says nothing of the callee's other reasons for giving null.
        bool isFailure = expected.Innermost.Kind == EventKind.AllocationFailed;
        return isFailure && path.NeedsAllocationFailure
            ? expected with { Time = found.Time }
            : found with { IsSpeculative = expected.IsSpeculative || isFailure, IsIndirectResult = expected.IsIndirectResult };
    }
}
