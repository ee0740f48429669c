using Triab.Checking;
using Triab.Findings;
using Triab.Witnesses;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>Writes a witness for each finding of a report, runs them if asked to, and marks the findings with what came of it.</summary>
/// <param name="Directory">Null if the witnesses are not to be kept.</param>
public sealed record WitnessRequest(string? Directory, bool Confirms, bool KeepsOnlyConfirmed)
{
    public Report Apply(Report report, CheckRun run, Loader loader, CheckOptions options, IPhases phases, CancellationToken cancellation)
    {
        using TemporaryDirectory? scratch = Directory is null ? new() : null;
        var folder = new WitnessFolder(Directory ?? scratch!.Root);
        List<(Finding, WitnessRecord)> findings = [.. report.Findings.Select(each => (each.Finding, RecordOf(each)))];
        LoadedProgram program = run.Load(progress: null);
        IReadOnlyList<WrittenWitness> written =
            phases.Run("witness", progress => folder.Write(findings, program, loader, options, progress, cancellation));
        List<(WitnessRecord, string)> witnesses = [.. written.Select(each => (each.Record, folder.FolderOf(each.Record)))];
        var replayer = new Replayer(Replayer.DefaultSeconds, compiler: null, cancellation);
        IReadOnlyList<Confirmation>? results =
            Confirms ? phases.Run("replay", progress => replayer.ReplayAll(witnesses, options.Threads, progress)) : null;

        List<ReportedFinding> marked =
        [
            .. report.Findings.Select((finding, index) => finding with
            {
                Witness = written[index].Source,
                WitnessFolder = Directory is null || written[index].Source is null ? null : Path.Join(Directory, finding.Id),
                Confirmation = results?[index] ?? (written[index].Record.Obstacle is string why ? new(ReplayStatus.NoWitness, why) : null),
            }),
        ];
        int leftOut = KeepsOnlyConfirmed ? marked.RemoveAll(finding => !finding.IsReproduced) : 0;
        return report with { Findings = marked, Summary = report.Summary with { WasReplayed = Confirms, FindingsUnconfirmed = leftOut } };
    }

    private static WitnessRecord RecordOf(ReportedFinding reported) =>
        new(reported.Id, reported.Finding.Rule.Name(), reported.Place.ToString(), reported.Finding.Message);
}
