using System.CommandLine;
using Triab.Findings;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class ReplayCommand : Subcommand
{
    private const int MaxThreads = 1024;
    private const int MaxSeconds = 86_400;

    private readonly Argument<string> _directory = new("DIR") { Description = "What 'check --witness' wrote, or one folder of it." };
    private readonly Option<int?> _threads = new("--jobs", "-j") { Description = "The cores to use. Otherwise all.", HelpName = "N" };
    private readonly Option<int?> _seconds = new("--timeout")
    {
        Description = $"The processor time that one witness may take. Otherwise {Replayer.DefaultSeconds}.",
        HelpName = "SECONDS",
    };

    public ReplayCommand()
        : base("replay", "Build witnesses with a sanitizer and run them. This runs your code.")
    {
        ConfigurationOption.Hidden = true;
        ClangOption.Description = "The clang or GCC to build with. Otherwise the clang that 'check' used.";
        Add(_directory);
        Add(_threads);
        Add(_seconds);
    }

    public override IReadOnlyList<string> Examples => ["triab replay witnesses", "triab replay witnesses --clang gcc --format json"];

    public override ExitStatus Run(Invocation invocation)
    {
        int threads = Within(invocation.Get(_threads) ?? Environment.ProcessorCount, MaxThreads, "-j");
        int seconds = Within(invocation.Get(_seconds) ?? Replayer.DefaultSeconds, MaxSeconds, "--timeout");
        string? compiler = invocation.Clang is not string name ? null
            : ChildProcess.Find(name)
                ?? throw new InputException($"'{name}', from --clang, was not found. Name an installed clang or GCC.");
        IReadOnlyList<(WitnessRecord Record, string Folder)> witnesses = new WitnessFolder(invocation.Get(_directory)).Read();
        var replayer = new Replayer(seconds, compiler, invocation.Cancellation);
        IReadOnlyList<Confirmation> results = new Phases().Run("replay", progress => replayer.ReplayAll(witnesses, threads, progress));

        var report = new ReplayReport([.. witnesses.Select(each => each.Record).Zip(results)]);
        invocation.Write(report.WriteText, report.WriteJson);
        return report.Reproduced > 0 ? ExitStatus.Findings
            : results.All(result => result.Status == ReplayStatus.RanClean) ? ExitStatus.Clean
            : ExitStatus.Unknown;
    }

    private static int Within(int value, int most, string option) =>
        value >= 1 && value <= most ? value : throw new InputException($"{option} takes a number from 1 to {most}, not {value}.");
}
