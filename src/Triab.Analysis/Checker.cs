using Triab.Analysis.Caching;
using Triab.Checking;
using Triab.Checking.Candidates;
using Triab.Engine;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Analysis;

/// <summary>Finds the faults of a program.</summary>
public static class Checker
{
    private const int MostFlows = 4;

    /// <param name="modules">In SSA form, in an order that does not depend on timing.</param>
    /// <param name="progress">Called from any thread with the functions done and their total.</param>
    /// <param name="store">Where the results of functions are kept between runs.</param>
    public static CheckResult Check(
        IReadOnlyList<Module> modules,
        CheckOptions options,
        Action<int, int>? progress,
        CancellationToken cancellation,
        IByteStore? store = null)
    {
        var context = CheckContext.Of(modules, options, cancellation);
        (LinkedProgram program, ModelTable models, IndirectCalls calls) = (context.Program, context.Models, context.Calls);

        // Header code is analysed only if the user's code needs it.
        List<Function> own = [.. program.Functions.Where(function => !LinkedProgram.IsSystemCode(function))];
        FunctionCache? cache = store is null ? null : new FunctionCache(context, store);
        var schedule = new Schedule(context, CallOrder.Of(program, own, function => models.Find(function) is not null, calls), cache);
        schedule.Run(progress);
        cache?.Flush();

        List<FunctionResult> results = [.. own.Select(schedule.ResultOf).OfType<FunctionResult>()];
        var statistics = new CheckStatistics
        {
            FunctionsAnalysed = results.Count,
            FunctionsReused = cache is null ? 0 : own.Count(cache.WasReused),
            FunctionsSkipped = own.Count - results.Count,
            FunctionsCutShort = results.Count(result => result.WasCutShort),
            Blocks = own.Sum(function => function.Blocks.Count),
            BlocksReached = results.Sum(result => result.BlocksReached),
        };
        return new CheckResult(Combine(own.SelectMany(schedule.FindingsOf)), statistics, schedule.Faults);
    }

    /// <summary>One finding per place and per cause. A caller that meets a finding's condition adds a flow to it.</summary>
    private static List<Finding> Combine(IEnumerable<CausedFinding> reports)
    {
        IEnumerable<CausedFinding> perPlace = reports
            .GroupBy(report =>
                (report.Finding.Rule, report.Finding.Location, report.Finding.Rule == Rule.MemoryLeak ? report.Cause : default))
            .Select(group =>
            {
                CausedFinding best = group.MinBy(report =>
                    (report.Finding.Certainty, report.IsFromCaller, report.Finding.NeedsAllocationFailure))!;
                IEnumerable<CausedFinding> callers =
                    group.Where(report => report != best && report.IsFromCaller && report.Finding.Certainty != Certainty.Latent)
                    .Where(_ => best.Finding.Certainty != Certainty.Certain)
                    .DistinctBy(report => report.Finding.Flows[0].Steps[0].Location);
                return best with
                {
                    Finding = best.Finding with
                    {
                        Flows = [.. callers.Prepend(best).Take(MostFlows).Select(report => report.Finding.Flows[0])],
                    }
                };
            });
        return
        [
            .. perPlace.GroupBy(report => (report.Finding.Rule, report.Cause))
                .Select(group => group.Select(report => report.Finding)
                .MinBy(finding => (finding.Certainty, finding.NeedsAllocationFailure, finding.Location.Line))!)
                .OrderBy(finding => finding.Location.File?.Path, StringComparer.Ordinal)
                .ThenBy(finding => (finding.Location.Line, finding.Location.Column, finding.Rule))
                .ThenBy(finding => finding.Message, StringComparer.Ordinal),
        ];
    }
}
