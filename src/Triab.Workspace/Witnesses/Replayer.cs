using Triab.Engine;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Builds witnesses and runs them, each in a temporary directory and under limits. This alone runs the user's code.</summary>
/// <param name="seconds">The processor time that one run may take.</param>
/// <param name="compiler">The compiler to build with, or null for the one that the witness names.</param>
public sealed class Replayer(int seconds, string? compiler, CancellationToken cancellation)
{
    public const int DefaultSeconds = 10;

    /// <summary>A busy machine gives a run only part of a core, so the clock allows it more.</summary>
    private const int WallPerProcessorSecond = 12;
    private const int OutOfProcessorTime = 128 + 24;
    private const int LongestDetail = 300;
    private const string StubPrefix = "witness: ";
    private static readonly TimeSpan BuildLimit = TimeSpan.FromMinutes(20);

    public IReadOnlyList<Confirmation> ReplayAll(
        IReadOnlyList<(WitnessRecord Record, string Folder)> witnesses, int threads, Action<int, int>? progress)
    {
        using var objects = new TemporaryDirectory();
        return InParallel.Map(witnesses, threads, progress, each => Replay(each.Record, each.Folder, objects.Root), cancellation);
    }

    /// <param name="objects">Where the witnesses share the files that they all compile.</param>
    private Confirmation Replay(WitnessRecord record, string folder, string objects)
    {
        if (record.Obstacle is not null)
        {
            return new Confirmation(ReplayStatus.NoWitness, record.Obstacle);
        }

        if (!OperatingSystem.IsLinux())
        {
            throw new InputException("witnesses are built and run on Linux only. Copy the directory and the sources there.");
        }

        using var scratch = new TemporaryDirectory();
        return BuildAndRun(record, folder, scratch.Root, objects);
    }

    private static string FirstError(string errors)
    {
        string[] lines = errors.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        string line =
            Array.Find(lines, each => each.Contains("error:") || each.Contains("undefined reference") || each.Contains("cannot find"))
            ?? lines.FirstOrDefault() ?? "the compiler gave no reason";
        return line[..Math.Min(line.Length, LongestDetail)];
    }

    private static string? WhyClean(WitnessRecord record, ProcessResult run, bool usedValgrind) =>
        run.Errors.Split('\n').LastOrDefault(line => line.StartsWith(StubPrefix, StringComparison.Ordinal))?[StubPrefix.Length..]
        ?? (record.Guesses ? "its path tests a value that a witness cannot set" : null)
        ?? (usedValgrind ? "under Valgrind, which sees only a value that decides a branch" : null);

    /// <summary>Debian packs clang's sanitizers apart from clang, and GCC has no MemorySanitizer.</summary>
    private static bool LacksSanitizer(ProcessResult build) =>
        !build.Succeeded && (build.Errors.Contains("libclang_rt.") || build.Errors.Contains("-fsanitize"));

    private Confirmation BuildAndRun(WitnessRecord record, string folder, string scratch, string objects)
    {
        List<string> settings = [$"WITNESS_OBJECTS={objects}", .. compiler is null ? [] : new[] { $"WITNESS_CC={compiler}" }];
        string[] runner = [];
        ProcessResult build = Build(folder, scratch, settings);
        bool isUninitialised = RuleNames.Parse(record.Rule) == Rule.UninitializedRead;
        if (LacksSanitizer(build) && isUninitialised && ChildProcess.Find("valgrind") is string valgrind)
        {
            runner = [valgrind, "--quiet", "--error-exitcode=1", "--exit-on-first-error=yes", "--num-callers=64", "--vgdb=no"];
            build = Build(folder, scratch, [.. settings, "WITNESS_SANITIZE="]);
        }
        else if (LacksSanitizer(build) && !isUninitialised && compiler is null && ChildProcess.Find("gcc") is string gcc)
        {
            build = Build(folder, scratch, [.. settings, $"WITNESS_CC={gcc}"]);
        }

        string remedy = $"Install clang's sanitizer libraries (on Debian, libclang-rt-dev) or {(isUninitialised ? "Valgrind" : "GCC's")}";
        return build.Succeeded ? Judge(record, Run(scratch, runner), usedValgrind: runner.Length > 0)
            : LacksSanitizer(build) ? new Confirmation(ReplayStatus.DidNotBuild, $"{FirstError(build.Errors)}. {remedy}")
            : build.End == ProcessEnd.TimedOut ? new Confirmation(ReplayStatus.DidNotBuild, "the compiler did not finish")
            : new Confirmation(ReplayStatus.DidNotBuild, FirstError(build.Errors));
    }

    private ProcessResult Build(string folder, string scratch, List<string> settings)
    {
        string[] arguments = [.. settings, $"TMPDIR={scratch}", "sh", Path.Join(folder, WitnessFiles.Script), scratch];
        return ChildProcess.Run("/usr/bin/env", arguments, scratch, BuildLimit, cancellation);
    }

    // The witness gets none of the user's environment. Its sanitizer limits its memory; Valgrind has no such option, so the shell does.
    private ProcessResult Run(string scratch, string[] runner)
    {
        string limits = $"ulimit -c 0; ulimit -f 2048; ulimit -S -t {seconds}; {(runner.Length > 0 ? "ulimit -v 4194304; " : "")}";
        string[] arguments =
        [
            "-i", $"PATH={Environment.GetEnvironmentVariable("PATH")}", $"HOME={scratch}", $"TMPDIR={scratch}",
            "sh", "-c", limits + "exec \"$@\" >/dev/null", "sh", .. runner, Path.Join(scratch, WitnessFiles.Program),
        ];
        return ChildProcess.Run(
            "/usr/bin/env", arguments, scratch, TimeSpan.FromSeconds((long)seconds * WallPerProcessorSecond), cancellation);
    }

    private Confirmation Judge(WitnessRecord record, ProcessResult run, bool usedValgrind)
    {
        List<SanitizerReport> reports = SanitizerReport.Parse(run.Errors);
        if (!run.Succeeded && reports.Find(report => report.Shows(record)) is SanitizerReport shown)
        {
            return new Confirmation(ReplayStatus.Reproduced, shown.ToString());
        }

        return run switch
        {
            { Succeeded: true } => new(ReplayStatus.RanClean, WhyClean(record, run, usedValgrind)),
            _ when reports.Count > 0 => new(ReplayStatus.FailedElsewhere, reports[0].ToString()),
            { End: ProcessEnd.TimedOut } or { Status: OutOfProcessorTime } =>
                new(ReplayStatus.TimedOut, $"it ran for more than {seconds} s"),
            _ when run.Errors.Trim() == "" => new(ReplayStatus.FailedElsewhere, $"exit status {run.Status}"),
            _ => new(ReplayStatus.FailedElsewhere, $"exit status {run.Status}: {FirstError(run.Errors)}"),
        };
    }
}
