using System.CommandLine;
using Triab.Checking;
using Triab.Findings;
using Triab.Reports;
using Triab.Witnesses;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>The options of <c>check</c> that write and run witnesses.</summary>
internal sealed class WitnessOptions
{
    private readonly Option<string?> _directory = new("--witness")
    {
        Description = "Write a program that reproduces each finding to this directory. Nothing is run.",
        HelpName = "DIR",
    };

    private readonly Option<bool> _confirm = new("--confirm")
    {
        Description = "Build and run those programs, and mark the findings that they reproduce. This runs your code.",
    };

    private readonly Option<bool> _confirmedOnly = new("--confirmed-only")
    {
        Description = "As --confirm, and report only the reproduced findings. This runs your code.",
    };

    public void AddTo(Command command) => Array.ForEach<Option>([_directory, _confirm, _confirmedOnly], command.Add);

    /// <summary>Refuses, before the work starts, a directory that cannot be written.</summary>
    public void Check(Invocation invocation)
    {
        if (invocation.Get(_directory) is string directory)
        {
            new WitnessFolder(directory).Create();
        }
    }

    /// <summary>The report with its findings marked, if any of the options was given.</summary>
    public Report Apply(Invocation invocation, Report report, CheckRun run, Loader loader, CheckOptions options, Phases phases)
    {
        bool confirms = invocation.Get(_confirm) || invocation.Get(_confirmedOnly);
        string? directory = invocation.Get(_directory);
        if (directory is null && !confirms)
        {
            return report;
        }

        using TemporaryDirectory? scratch = directory is null ? new() : null;
        var folder = new WitnessFolder(directory ?? scratch!.Root);
        List<(Finding, WitnessRecord)> findings = [.. report.Findings.Select(each => (each.Finding, RecordOf(each)))];
        LoadedProgram program = run.Load(progress: null);
        IReadOnlyList<WrittenWitness> written =
            phases.Run("witness", progress => folder.Write(findings, program, loader, options, progress, invocation.Cancellation));
        List<(WitnessRecord, string)> witnesses = [.. written.Select(each => (each.Record, folder.FolderOf(each.Record)))];
        var replayer = new Replayer(Replayer.DefaultSeconds, compiler: null, invocation.Cancellation);
        IReadOnlyList<Confirmation>? results =
            confirms ? phases.Run("replay", progress => replayer.ReplayAll(witnesses, options.Threads, progress)) : null;

        List<ReportedFinding> marked =
        [
            .. report.Findings.Select((finding, index) => finding with
            {
                Witness = written[index].Source,
                WitnessFolder = directory is null || written[index].Source is null ? null : Path.Join(directory, finding.Id),
                Confirmation = results?[index] ?? (written[index].Record.Obstacle is string why ? new(ReplayStatus.NoWitness, why) : null),
            }),
        ];
        int leftOut = invocation.Get(_confirmedOnly) ? marked.RemoveAll(finding => !finding.IsReproduced) : 0;
        return report with { Findings = marked, Summary = report.Summary with { WasReplayed = confirms, FindingsUnconfirmed = leftOut } };
    }

    private static WitnessRecord RecordOf(ReportedFinding reported) =>
        new(reported.Id, reported.Finding.Rule.Name(), reported.Place.ToString(), reported.Finding.Message);
}
