using System.CommandLine;
using Triab.Ir;
using Triab.Proving;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class VerifyCommand : Subcommand
{
    private const int MostThreads = 1024;
    private const long MostSteps = 1_000_000_000_000;

    private readonly Argument<string[]> _files = new("FILE")
    {
        Description =
            "The C, LLVM IR or .tri files of one program. With --all also directories, and with -p they select among its entries.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string?> _entry = new("--entry")
    {
        Description = "The function to start at, and to find a precondition for. Otherwise main.",
        HelpName = "NAME",
    };

    private readonly Option<bool> _noAllocationFailure = new("--no-alloc-failure") { Description = "Assume that allocations succeed." };
    private readonly Option<long?> _steps = new("--steps")
    {
        Description = $"The budget for one function. Otherwise {ProofOptions.DefaultSteps}, or with --all {Survey.DefaultSteps}.",
        HelpName = "N",
    };

    private readonly Option<bool> _all = new("--all") { Description = "Give every function a verdict and a precondition." };
    private readonly Option<string?> _database = new("--build-path", "-p")
    {
        Description = "With --all: take files and flags from this compile_commands.json, or from the one in this directory.",
        HelpName = "BUILD_DIR",
    };

    private readonly Option<int?> _threads =
        new("--jobs", "-j") { Description = "With --all: the cores to use. Otherwise all.", HelpName = "N" };
    private readonly Option<bool> _noCache = new("--no-cache") { Description = "With --all: neither read nor write the cache." };
    private readonly Option<string?> _cacheDirectory = new("--cache-dir")
    {
        Description = "With --all: keep the cache here. Otherwise in TRIAB_CACHE, or in ~/.cache/triab.",
        HelpName = "DIR",
    };

    public VerifyCommand()
        : base("verify", "Prove a program free of invalid accesses, invalid frees and leaks, or show a run that has one.")
    {
        Add(_files);
        foreach (Option option in (Option[])[_entry, _noAllocationFailure, _steps, _all, _database, _threads, _noCache, _cacheDirectory])
        {
            Add(option);
        }
    }

    public override IReadOnlyList<string> Examples =>
    [
        "triab verify examples/logic/reverse.c",
        "triab verify examples/logic/vector.c --entry push_back",
        "triab verify list.c main.c --no-alloc-failure",
        "triab verify --all -p build",
    ];

    public override ExitStatus Run(Invocation invocation)
    {
        bool isSurvey = invocation.Get(_all);
        long steps = invocation.Get(_steps) ?? (isSurvey ? Survey.DefaultSteps : ProofOptions.DefaultSteps);
        if (steps is < 1 or > MostSteps)
        {
            throw new InputException($"--steps takes a number from 1 to {MostSteps}");
        }

        var options = new ProofOptions { AllocationsCanFail = !invocation.Get(_noAllocationFailure), Steps = steps };
        return isSurvey ? VerifyAll(invocation, options) : VerifyOne(invocation, options);
    }

    private ExitStatus VerifyOne(Invocation invocation, ProofOptions options)
    {
        if (((Option[])[_database, _threads, _noCache, _cacheDirectory]).FirstOrDefault(invocation.WasGiven) is Option stray)
        {
            throw new InputException($"{stray.Name} goes with --all");
        }

        if (invocation.Get(_files).Length == 0)
        {
            throw new InputException("there is nothing to verify. Name the files of a program, or pass --all and -p BUILD_DIR.");
        }

        WholeProgram program = WholeProgram.Load(invocation.CreateLoader(), invocation.Get(_files));
        Function entry = program.Entry(invocation.Get(_entry), "--entry");
        Verification result =
            new Phases().Run("verify", progress => Prover.Verify(program.Modules, entry, options, progress, invocation.Cancellation));
        invocation.Write(
            text => text.WriteLine(VerificationReport.Text(result, entry, showsEmpty: invocation.Get(_entry) is not null)),
            json => VerificationReport.WriteJson(json, result));
        return result.Verdict switch { Verdict.Safe => ExitStatus.Clean, Verdict.Unsafe => ExitStatus.Findings, _ => ExitStatus.Unknown };
    }

    private ExitStatus VerifyAll(Invocation invocation, ProofOptions options)
    {
        (string[] paths, string? database) = (invocation.Get(_files), invocation.Get(_database));
        int threads = invocation.Get(_threads) ?? Environment.ProcessorCount;
        string? misuse = invocation.Get(_entry) is not null ? "--all verifies every function, so it takes no --entry"
            : paths.Length == 0 && database is null ? "there is nothing to verify. Name files or a directory, or a build directory with -p."
            : threads is < 1 or > MostThreads ? $"-j takes a number from 1 to {MostThreads}, not {threads}."
            : invocation.Get(_cacheDirectory) == "" ? "--cache-dir is empty. Name a directory, or use --no-cache."
            : null;
        if (misuse is not null)
        {
            throw new InputException(misuse);
        }

        CacheDirectory? cache = invocation.Get(_noCache) ? null : CacheDirectory.Find(invocation.Get(_cacheDirectory));
        var loader =
            new Loader(invocation.LoadOptionsFor(paths, database) with { Threads = threads, Cache = cache }, invocation.Cancellation);
        var run = new SurveyRun(loader, loader.Plan(paths), options, invocation.Cancellation);
        var phases = new Phases();
        phases.Run("compile", run.Compile);
        SurveyResult result = phases.Run("verify", run.Verify);
        cache?.Trim();
        invocation.Write(text => text.WriteLine(SurveyReport.Text(result)), json => SurveyReport.WriteJson(json, result));
        foreach (string failure in result.Failures)
        {
            Messages.Line($"triab: error: {failure}");
        }

        if (cache?.Trouble is string why)
        {
            Messages.Warning($"cannot write to the cache in {cache.Path}: {why}. Pass --cache-dir or --no-cache.");
        }

        return result.Failures.Count > 0 ? ExitStatus.Error
            : result.Functions.Any(function => function.Verdict == SurveyVerdict.Unsafe) ? ExitStatus.Findings
            : result.Functions.Count > 0 && result.Functions.All(function => function.Verdict == SurveyVerdict.Safe) ? ExitStatus.Clean
            : ExitStatus.Unknown;
    }
}
