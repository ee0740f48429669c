using Triab.Checking.Candidates;
using Triab.Checking.Ownership;
using Triab.Checking.Ranking;
using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Confirming;

/// <summary>
/// Seeks an exact path for each candidate of a function, and ranks what that path assumes. A path that is found becomes the trace.
/// A search that runs out of paths drops the candidate, and one that runs out of steps leaves it to the rank table.
/// </summary>
public sealed class Confirmer(CheckContext context, Function function, Func<Function, Summary?> summaryOf)
{
    private const int StepsPerInstruction = 8;
    private const int StepsWithoutFork = 500;
    private const int StepsInLongLoops = 60_000;
    private const int FullSearches = 4;
    private const int MostArrivals = 4;
    private const int MostFruitlessVisits = 4;
    private const int MostRefinements = 5;
    private const int MostCallersTried = 4;

    private readonly ControlFlow _flow = new(function);
    private readonly Distances _distances = new(context.Program, context.Calls, looksIntoCallees: false);
    private readonly Lazy<Temporaries?> _temporaries = new(() => context.TemporariesOf(function, summaryOf));
    private long _steps;

    public List<CausedFinding> Confirm(IEnumerable<Candidate> candidates)
    {
        List<CausedFinding> findings = [];
        HashSet<(Rule, SourceLocation)> reported = [];
        IEnumerable<(Candidate Candidate, CausedFinding Draft)> drafts = candidates.Select(each => (each, Write(each)));
        foreach ((Candidate candidate, CausedFinding draft) in drafts.Where(each => IsInUsersCode(each.Draft.Finding))
            .OrderBy(each => (each.Draft.Finding.Certainty, each.Draft.Finding.NeedsAllocationFailure, each.Draft.Finding.Location.Line)))
        {
            // One cause is one finding, so its other uses need no search.
            if (!reported.Contains((draft.Finding.Rule, draft.Cause)) && Settle(candidate) is Candidate settled
                && (settled.Reason is null || context.Options.ReportLatent) && Write(settled) is var report
                && IsInUsersCode(report.Finding))
            {
                findings.Add(report);
                reported.UnionWith(settled.Reason is null ? [(report.Finding.Rule, report.Cause)] : []);
            }
        }

        return findings;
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

    private static Candidate Latent(Candidate candidate, LatentReason reason) =>
        candidate with { Certainty = Certainty.Latent, Reason = reason };

    private CausedFinding Write(Candidate candidate) => new ReportWriter(_flow, candidate).Write();

    private bool IsInUsersCode(Finding finding) =>
        finding.Location is { IsKnown: true, File.IsSystem: false } || !function.Location.IsKnown;

    /// <summary>Null if the fault cannot happen.</summary>
    private Candidate? Settle(Candidate candidate)
    {
        // The block of an owning field is made by an earlier call, so its loss is a claim about all paths and not one.
        if (candidate.Reason is not null || candidate.Fault is { Rule: Rule.MemoryLeak, Value: Content })
        {
            return candidate;
        }

        bool needsFailure = candidate.Path.NeedsAllocationFailure || candidate.Fault.Origin?.Innermost.Kind == EventKind.AllocationFailed;
        var target = new Target(function, candidate) { AllocationsCanFail = needsFailure };
        Search search = SearchWithFewestFailures(ref target);
        if (search.Found is null)
        {
            bool stands = candidate.IsPrecise && !search.HasArrived && search.Visits < MostFruitlessVisits;
            return search.IsExhausted ? null : stands ? candidate : Latent(candidate, LatentReason.Unconfirmed);
        }

        for (int round = 0; round < MostRefinements && search is { Found.Reason: null, VagueCalls.Count: > 0 }; round++)
        {
            Target closer = target with { Entered = [.. target.Entered, .. search.VagueCalls] };
            Search refined = SearchWithFewestFailures(ref closer);
            if (refined.Found is not null)
            {
                (target, search) = (closer, refined);
            }
            else if (refined.IsExhausted || search.MayHaveMissedWrite)
            {
                return refined.IsExhausted ? null : Latent(search.Found, LatentReason.Unconfirmed);
            }
            else
            {
                // Only a callee's result is left open, and the function's own test of it says that it can be so.
                break;
            }
        }

        Candidate found = search.Found!;
        if (found.Reason is null && (RestsOnLostPointer(found.Fault) || search.IsGuardLost))
        {
            return Latent(found, LatentReason.Unconfirmed);
        }

        return found is { Reason: null, RestsOnInputs: true } ? FromCallers(target, found) : found;
    }

    /// <summary>True if two callees each fetch a pointer that even this path lost track of, and it is taken to be the same.</summary>
    private static bool RestsOnLostPointer(Fault fault) =>
        fault is { Site: { Inner: not null, Subject: null }, Origin.Inner: not null, Value: Term pointer }
            && pointer.Sources.HasFlag(Sources.Forgotten);

    // A merged outcome may hide that only a failed allocation leads to it, or that one does as well as an overflow.
    private Search SearchWithFewestFailures(ref Target target)
    {
        Search search = Run(target);
        bool mayHideFailure = search.Found is { Reason: LatentReason.Defensive } && context.Options.AllocationsCanFail;
        if ((search.Found is not null && !mayHideFailure) || target.AllocationsCanFail || target.Entered.Count == 0
            || (search.IsExhausted && !context.Options.AllocationsCanFail)
            || Run(target with { AllocationsCanFail = true }) is not { Found: Candidate found } failing)
        {
            return search;
        }

        if (!found.Path.NeedsAllocationFailure || context.Options.AllocationsCanFail)
        {
            target = target with { AllocationsCanFail = found.Path.NeedsAllocationFailure };
            return failing;
        }

        return new Search { IsExhausted = true };
    }

    /// <summary>Where all the callers of a function are in sight, the path must start in one of them.</summary>
    private Candidate? FromCallers(Target target, Candidate found)
    {
        Usage usage = context.Program.UsageOf(function);
        // In a caller, the place for a result that comes back through memory is a local like any other.
        bool isInResult = target.IsAtExit && function.Parameters.Exists(parameter => parameter.Traits.HasFlag(ParameterTraits.Result));
        if (isInResult || !usage.AreAllInSight || usage.Callers.Count > MostCallersTried)
        {
            return found;
        }

        bool isRefuted = true;
        foreach (Caller caller in usage.Callers)
        {
            // A caller that is too large to get through says nothing either way.
            Search search = Run(target with { From = caller, Candidate = found, AllocationsCanFail = context.Options.AllocationsCanFail });
            if (search.HasArrived || !search.HasReachedFunction)
            {
                return found;
            }

            isRefuted &= search.IsExhausted;
        }

        return isRefuted ? null : Latent(found, LatentReason.Unconfirmed);
    }

    private Search Run(Target target)
    {
        var policy = new ConfirmingPolicy(context, target, _temporaries.Value, summaryOf);
        var finder = new PathFinder(policy, target.RouteBy(_distances), context.Cancellation)
        {
            LongRun = StepsWithoutFork,
            FreeStepsInLongRuns = StepsInLongLoops,
            ExtraStepsPerDive = target.Root.DefinitionCount,
        };
        finder.Add(policy.Start());
        long limit = (context.Options.Budgets.StepsPerFunction / 2) + ((long)StepsPerInstruction * target.Root.DefinitionCount);

        // A function with many hard candidates gives each less, so that its cost stays in proportion to its size.
        limit /= 1 + (_steps / (FullSearches * Math.Max(1, limit)));
        var search = new Search();
        int arrivals = 0;
        while (arrivals++ < MostArrivals && search.Found is not { Reason: null } && finder.Next(limit) is Arrival arrival)
        {
            search = search with { HasArrived = true };
            if (target.From is not null)
            {
                return search;
            }

            search = Weigh(target, policy.Executor, arrival) is Search weighed && (search.Found is null || weighed.Found!.Reason is null)
                ? weighed
                : search;
        }

        _steps += policy.Executor.Steps;
        return search with
        {
            IsExhausted = finder.IsExhausted && !search.HasArrived,
            HasReachedFunction = policy.HasReachedFunction,
            Visits = finder.Visits,
        };
    }

    /// <summary>Null if the path turns out to have no values.</summary>
    private Search? Weigh(Target target, Executor executor, Arrival arrival)
    {
        Solver solver = executor.Solver;
        (Candidate candidate, Fault fault) = (target.Candidate, arrival.Fault!);
        SinglePath path = SinglePath.Of(arrival.State);
        path = fault.Rule == Rule.OutOfBounds ? path.WithValues(solver) : path;
        if ((fault.Rule == Rule.OutOfBounds && path.Values is null) || !new ConstantTables(executor, path).AreReadRightly())
        {
            return null;
        }

        var evidence = new Evidence(solver, _flow, Annotated(fault, candidate.Fault, path), path)
        {
            Program = context.Program,
            Models = context.Models,
            SummaryOf = summaryOf,
            AllocatorRecordsFailures = candidate.AllocatorRecordsFailures,
            Doubts = Journal.DoubtsAbout(arrival.State, fault),
        };
        Candidate found = candidate with { Fault = evidence.Fault, Path = path };
        bool isIndirect = fault.Rule == Rule.OutOfBounds || evidence.Fault.Origin?.Inner is not null;
        bool isGuardLost = isIndirect && evidence.Tests.Exists(test =>
            test.Time > (evidence.Cause?.Time ?? 0) && test.Condition.Sources.HasFlag(Sources.Forgotten) && evidence.GuardsSite(test));
        List<Call> writers = [.. Journal.VagueWriters(arrival.State, fault, evidence.Cause).Where(call => !target.Entered.Contains(call))];
        List<Call> deciders = [.. Journal.DecidingCalls(arrival.State, evidence).Where(call => !target.Entered.Contains(call))];
        IEnumerable<Call> sources = Journal.VagueSources(arrival.State, fault, path).Where(call => !target.Entered.Contains(call));
        return new Search
        {
            HasArrived = true,
            Found = RankTable.ReasonFor(evidence) is LatentReason reason ? Latent(found, reason) : found,
            VagueCalls = [.. writers.Union(sources).Union(deciders)],
            IsGuardLost = isGuardLost,
            MayHaveMissedWrite = (writers.Count > 0 && evidence.Fault.Origin?.Kind != EventKind.AllocationFailed)
                || deciders.Count > 0 || fault.Rule == Rule.OutOfBounds,
        };
    }

    /// <summary>What one search gave.</summary>
    private sealed record Search
    {
        public Candidate? Found { get; init; }

        /// <summary>The calls to enter next, as the path rests on what their summaries forgot.</summary>
        public List<Call> VagueCalls { get; init; } = [];

        public bool HasArrived { get; init; }

        public bool IsExhausted { get; init; }

        /// <inheritdoc cref="PathFinder.Visits"/>
        public int Visits { get; init; }

        /// <summary>One of those calls may have freed, kept or set the very memory that the fault is about, or decides a leak.</summary>
        public bool MayHaveMissedWrite { get; init; }

        /// <summary>An index or a callee's value is bad, and the test that lets it be used reads what a summary forgot.</summary>
        public bool IsGuardLost { get; init; }

        /// <inheritdoc cref="ConfirmingPolicy.HasReachedFunction"/>
        public bool HasReachedFunction { get; init; }
    }
}
