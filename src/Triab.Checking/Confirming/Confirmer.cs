using Triab.Checking.Candidates;
using Triab.Checking.Ownership;
using Triab.Checking.Ranking;
using Triab.Checking.Summaries;
using Triab.Engine;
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
    private const int MostArrivals = 6;
    private const int MostFruitlessVisits = 4;
    private const int MostRefinements = 8;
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

    private CausedFinding Write(Candidate candidate) => new ReportWriter(_flow, candidate).Write();

    private bool IsInUsersCode(Finding finding) =>
        finding.Location is { IsKnown: true, File.IsSystem: false } || !function.Location.IsKnown;

    /// <summary>Null if the fault cannot happen.</summary>
    private Candidate? Settle(Candidate candidate)
    {
        // The block of an owning field is made by an earlier call, so its loss is a claim about all paths and not one.
        if (!candidate.DeservesSearch || candidate.Fault is { Rule: Rule.MemoryLeak, Value: Content })
        {
            return candidate;
        }

        if (candidate.Reason is not null)
        {
            Candidate? searched = Settle(candidate with { Reason = null, Certainty = Certainty.Conditional });
            return searched is { Reason: null } ? searched : candidate;
        }

        bool needsFailure = candidate.Path.NeedsAllocationFailure || candidate.Fault.Origin?.Innermost.Kind == EventKind.AllocationFailed;
        var target = new Target(function, candidate) { AllocationsCanFail = needsFailure };
        Search search = SearchWithFewestFailures(ref target);
        if (search.Found is null)
        {
            bool stands = candidate.IsPrecise && !search.HasArrived && search.Visits < MostFruitlessVisits;
            return search.IsExhausted || candidate.IsSuspicion ? null : stands ? candidate : candidate.AsLatent(LatentReason.Unconfirmed);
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
                return refined.IsExhausted ? null : search.Found.AsLatent(LatentReason.Unconfirmed);
            }
            else
            {
                // Only a callee's result is left open, and the function's own test of it says that it can be so.
                break;
            }
        }

        Candidate found = search.Found!;
        if (found.Reason is null && search.IsVague)
        {
            return found.AsLatent(LatentReason.Unconfirmed);
        }

        return found is { Reason: null, RestsOnInputs: true } ? FromCallers(target, found) : found;
    }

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

        return isRefuted ? null : found.AsLatent(LatentReason.Unconfirmed);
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

            if (new PathReview(context, _flow, summaryOf).Weigh(target, policy.Executor, arrival) is Search weighed)
            {
                search = search.Found is null || weighed.Found!.Reason is null ? weighed : search;
                if (weighed.Blamed is Decision blamed)
                {
                    finder.Abandon(blamed);
                }
            }
        }

        _steps += policy.Executor.Steps;
        return search with
        {
            IsExhausted = finder.IsExhausted && !search.HasArrived,
            HasReachedFunction = policy.HasReachedFunction,
            Visits = finder.Visits,
        };
    }
}
