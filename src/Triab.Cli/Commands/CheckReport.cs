using Triab.Analysis;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>Hands what the workspace loaded, and what the analysis found, to the reports.</summary>
internal static class CheckReport
{
    public static Report Build(InputPlan plan, CheckedProgram program, Configuration configuration, Baseline? baseline)
    {
        var sources = new SourceSet(plan.Root, Open);
        CheckResult result = program.Result;
        Problem[] problems =
        [
            .. plan.Warnings.Select(warning => new Problem(IsError: false, warning)),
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
            IsExcluded = configuration.Excludes,
            Baseline = baseline,
        };
        return triage.Apply(result.Findings, problems, new RunSummary(result.Statistics)
        {
            FilesAnalysed = program.FilesAnalysed,
            FilesSkipped = program.Failures.DistinctBy(failure => failure.Path).Count(),
            FilesExcluded = plan.FilesExcluded,
        });
    }

    private static SourceText Open(string path)
    {
        string real = RealPath.Of(path);
        return new SourceText(real, RealPath.Shown(real), AnalysedSources.Read(real))
        {
            ColumnsCountBytes = Unit.KindOf(path) != UnitKind.Tri,
        };
    }
}
