using System.CommandLine;
using System.Diagnostics;
using Triab.Analysis;
using Triab.Checking;
using Triab.Findings;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class CheckCommand : Subcommand
{
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description = "Files and directories, which form one program. With -p, they select among its entries.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string?> _database = new("--build-path", "-p")
    {
        Description = "Take files and flags from this compile_commands.json, or from the one in this directory.",
        HelpName = "BUILD_DIR",
    };

    private readonly Option<string?> _output = OutputOption();
    private readonly Option<string?> _baseline = new("--baseline")
    {
        Description = "Report only the findings that are new since this SARIF report.",
        HelpName = "OLD.sarif",
    };

    private readonly Option<string> _failOn =
        Choice("--fail-on", "The weakest finding that makes the exit status 1.", "conditional", "certain", "never");

    private readonly Option<bool> _statistics = new("--stats") { Description = "Print times, memory and coverage on standard error." };
    private readonly AnalysisOptions _analysis = new();
    private readonly CacheOptions _cache = new();
    private readonly ClusterOptions _cluster = new();
    private readonly WitnessOptions _witnesses = new();

    public CheckCommand()
        : base("check", "Find memory bugs in C, C++, LLVM IR or .tri files.", "sarif", "html")
    {
        Add(_paths);
        foreach (Option option in (Option[])[_database, _output, _baseline, _failOn, _statistics])
        {
            Add(option);
        }

        _analysis.AddTo(this);
        _cache.AddTo(this);
        _cluster.AddTo(this);
        _witnesses.AddTo(this);
    }

    public override IReadOnlyList<string> Examples =>
    [
        "triab check src -- -Iinclude -DNDEBUG",
        "triab check -p build -o report.html",
        "triab check -p build --format sarif -o baseline.sarif --fail-on never",
        "triab check -p build --baseline baseline.sarif --fail-on certain",
    ];

    public override ExitStatus Run(Invocation invocation)
    {
        string[] paths = invocation.Get(_paths);
        string? database = invocation.Get(_database);
        if (paths.Length == 0 && database is null)
        {
            throw new InputException("there is nothing to check. Name files or a directory before any '--', or a build directory with -p.");
        }

        CheckOptions options = _analysis.Read(invocation);
        ReportFiles.CheckOutput(invocation.Get(_output), invocation.Get(_baseline));
        _witnesses.Check(invocation);
        Baseline? baseline = invocation.Get(_baseline) is { } old ? ReportFiles.ReadBaseline(old) : null;
        CacheDirectory? cache = _cache.Find(invocation);
        _cluster.Check(invocation, cache);
        using IDisposable? lease = cache?.Lease();
        LoadOptions loading = invocation.LoadOptionsFor(paths, database) with { Threads = options.Threads, Cache = cache };
        var loader = new Loader(loading, invocation.Cancellation);
        Configuration configuration = loading.Configuration;
        options = configuration.ApplyTo(options);

        var phases = new Phases();
        InputPlan plan = loader.Plan(paths);
        var run = new CheckRun(loader, plan, options, invocation.Cancellation);
        if (_cluster.IsShard(invocation))
        {
            return _cluster.RunShard(invocation, run, cache!, phases);
        }

        if (_cluster.UsesCluster(invocation))
        {
            // The last step needs clang too, and must not find that out after hours.
            _ = plan.Units.Any(unit => unit.NeedsClang) ? loader.Clang : null;
            _cluster.FillCache(invocation, run, cache!, plan.Units.Count, phases);
        }

        phases.Run("compile", run.Compile);
        CheckedProgram program = phases.Run("analyse", run.Analyse);
        cache?.Trim(isWhole: _cluster.UsesCluster(invocation));
        Report report = phases.Run("triage", _ => CheckReport.Build(paths, plan, program, configuration, baseline));
        report = _witnesses.Apply(invocation, report, run, loader, options, phases);

        WriteReport(invocation, report);
        foreach (Problem problem in report.Problems)
        {
            Messages.Line(problem.ToString());
        }

        if (cache?.Trouble is string why)
        {
            Messages.Line($"triab: warning: cannot write to the cache in {cache.Path}: {why}. Pass --cache-dir or --no-cache.");
        }

        if (invocation.Get(_statistics))
        {
            WriteStatistics(phases, program.Result.Statistics);
            Messages.Line($"cache      {cache?.Path ?? "none"}");
        }

        Messages.Line(report.ClosingLine);
        return StatusOf(report, invocation.Get(_failOn)!);
    }

    private static ExitStatus StatusOf(Report report, string failOn)
    {
        Certainty? weakest = failOn switch { "certain" => Certainty.Certain, "conditional" => Certainty.Conditional, _ => null };
        bool fails = report.Findings.Any(each => each.Finding.Certainty <= weakest);
        return !report.IsComplete ? ExitStatus.Error : fails ? ExitStatus.Findings : ExitStatus.Clean;
    }

    private static void WriteStatistics(Phases phases, CheckStatistics statistics)
    {
        foreach ((string name, TimeSpan wall, TimeSpan processor) in phases.Times)
        {
            Messages.Line($"{name,-10} {wall.TotalSeconds:F2} s ({processor.TotalSeconds:F2} s of Triab's own CPU time)");
        }

        using var process = Process.GetCurrentProcess();
        Messages.Line($"memory     {process.PeakWorkingSet64 >> 20} MiB at most");
        Messages.Line($"functions  {statistics.FunctionsAnalysed} analysed, {statistics.FunctionsReused} reused, "
            + $"{statistics.FunctionsCutShort} cut short, {statistics.FunctionsSkipped} skipped");
        Messages.Line($"blocks     {statistics.BlocksReached} of {statistics.Blocks} reached "
            + $"({100.0 * statistics.BlocksReached / Math.Max(statistics.Blocks, 1):F1}%)");
    }

    private void WriteReport(Invocation invocation, Report report)
    {
        string? path = invocation.Get(_output);
        string format = invocation.WasGiven(FormatOption) ? invocation.Format : Path.GetExtension(path ?? "").TrimStart('.');
        switch (format.ToLowerInvariant())
        {
            case "json":
                invocation.WriteResult(path, stream => JsonReport.Write(report, stream));
                break;
            case "sarif":
                invocation.WriteResult(path, stream => SarifReport.Write(report, stream));
                if (report.Findings.Count > SarifReport.MaxUploadedResults)
                {
                    Messages.Warning(SarifReport.TooManyResults);
                }

                break;
            case "html":
                invocation.WriteResult(path, stream => HtmlReport.Write(report, stream));
                break;
            default:
                invocation.WriteText(path, output => TextReport.Write(report, output, path is null or "-" && Terminal.OutputTakesColour));
                break;
        }
    }
}
