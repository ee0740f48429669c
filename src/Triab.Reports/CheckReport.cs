using Triab.Analysis;
using Triab.Findings;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>Makes the report of what the workspace loaded and the analysis found.</summary>
public static class CheckReport
{
    /// <param name="paths">As the user named them.</param>
    /// <param name="edited">The texts that were analysed in place of some files, by their paths with links resolved.</param>
    public static Report Build(
        string[] paths, InputPlan plan, CheckedProgram program, Configuration configuration, Baseline? baseline,
        IReadOnlyDictionary<string, byte[]>? edited = null)
    {
        bool isWholeProject = program.Failures.Count == 0 && configuration.Directory is { } home
            && (paths.Length == 0 || Array.Exists(paths, path => RealPath.Of(path) == RealPath.Of(home)));
        var sources = new SourceSet(plan.Root, path => SourceFiles.Open(path, edited));
        CheckResult result = program.Result;
        Problem[] problems =
        [
            .. plan.Warnings.Select(warning => new Problem(IsError: false, warning)),
            .. program.IdleModels.Where(model => isWholeProject || !model.IsUnused)
                .Select(model => new Problem(IsError: false, $"{configuration.Name}: {model.Message}")),
            .. program.Failures.Select(failure => new Problem(IsError: true, failure.Message)),
            .. result.Faults.Select(fault => new Problem(
                IsError: true,
                $"`{fault.Function}` was not analysed, because of a fault in Triab itself: {fault.Message.TrimEnd('.')}. Please report it.",
                fault.Location.IsKnown ? sources.PlaceOf(fault.Location) : null)),
        ];
        var triage = new Triage(sources)
        {
            Files = program.Sources,
            DisabledRules = configuration.DisabledRules,
            IsExcluded = plan.LeavesOut,
            Baseline = baseline,
        };
        return triage.Apply(result.Findings, problems, new RunSummary(result.Statistics)
        {
            FilesAnalysed = program.FilesAnalysed,
            FilesSkipped = program.Failures.DistinctBy(failure => failure.Path).Count(),
            FilesExcluded = plan.FilesExcluded,
            FilesPassedOver = plan.FilesPassedOver,
        });
    }
}
