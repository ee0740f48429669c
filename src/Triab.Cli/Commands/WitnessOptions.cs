using System.CommandLine;
using Triab.Checking;
using Triab.Reports;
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

        var request = new WitnessRequest(directory, confirms, invocation.Get(_confirmedOnly));
        return request.Apply(report, run, loader, options, phases, invocation.Cancellation);
    }
}
