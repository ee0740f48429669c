using System.CommandLine;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>The options of <c>check</c> that spread its work over several machines.</summary>
internal sealed class ClusterOptions
{
    private const int MostJobs = 100_000;

    private readonly Option<string?> _cluster = new Option<string?>("--cluster")
    {
        Description = "Compile and analyse in jobs on a cluster, whose nodes share the cache's directory.",
    }.AcceptOnlyFromAmong("slurm");

    private readonly Option<int?> _jobs = new("--cluster-jobs")
    {
        Description = "The jobs that share each step. Otherwise one for 25 files, and at most 100.",
        HelpName = "N",
    };

    private readonly Option<string[]> _sbatch = new("--sbatch")
    {
        Description = "Pass an option to sbatch, as in --sbatch=--partition=short. May be repeated.",
        HelpName = "OPTION",
    };

    private readonly Option<string?> _shard = new("--shard")
    {
        Description = "Only compile the K-th of N parts of the files into the cache, for a later run to use.",
        HelpName = "K/N",
    };

    private readonly Option<string?> _step = new("--cluster-step") { Hidden = true };

    public void AddTo(Command command) => Array.ForEach<Option>([_cluster, _jobs, _sbatch, _shard, _step], command.Add);

    public bool UsesCluster(Invocation invocation) => invocation.WasGiven(_cluster);

    /// <summary>True if the run only fills the cache, and reports nothing.</summary>
    public bool IsShard(Invocation invocation) => invocation.WasGiven(_shard);

    /// <summary>Refuses options that do not go together, before the work starts.</summary>
    public void Check(Invocation invocation, CacheDirectory? cache)
    {
        string? problem = (UsesCluster(invocation), IsShard(invocation)) switch
        {
            (true, true) when !invocation.WasGiven(_step) => "--cluster splits the work itself. Leave out --shard.",
            (true, _) or (_, true) when cache is null =>
                $"{(UsesCluster(invocation) ? _cluster : _shard).Name} passes its work on through the cache. Name one with --cache-dir, "
                + "and leave out --no-cache.",
            (false, _) when invocation.WasGiven(_jobs) || invocation.WasGiven(_sbatch) || invocation.WasGiven(_step) =>
                "--cluster-jobs and --sbatch need --cluster slurm.",
            _ when invocation.Get(_jobs) is < 1 or > MostJobs => $"--cluster-jobs takes a number from 1 to {MostJobs}.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException(problem);
        }
    }

    /// <summary>A file that does not compile is left for the run that reports.</summary>
    public ExitStatus RunShard(Invocation invocation, CheckRun run, CacheDirectory cache, Phases phases)
    {
        string text = invocation.Get(_shard)!;
        if (text.Split('/') is not [string first, string second] || !int.TryParse(first, out int part)
            || !int.TryParse(second, out int parts) || part < 1 || part > parts)
        {
            throw new InputException($"--shard takes K/N with K from 1 to N, as in 2/8, not '{text}'.");
        }

        if (invocation.Get(_step) is string step)
        {
            ClusterStep.Parse(step).Run(run, cache, part - 1, parts);
        }
        else
        {
            (int files, int failures) = phases.Run("compile", progress => run.CompilePart(part - 1, parts, progress));
            cache.Trim();
            Messages.Line($"Shard {part} of {parts}: {files - failures} of its {files} files compiled, in {cache.Path}.");
        }

        return cache.Trouble is string why
            ? throw new InputException($"cannot write to the cache in {cache.Path}: {why}.")
            : ExitStatus.Clean;
    }

    public void FillCache(Invocation invocation, CheckRun run, CacheDirectory cache, int files, Phases phases)
    {
        var cluster = new ClusterRun(cache, files, CommandOf, invocation.Cancellation)
        {
            Jobs = invocation.Get(_jobs),
            SbatchOptions = invocation.Get(_sbatch) ?? [],
            Tell = line => phases.Interject($"triab: {line}"),
        };
        phases.Run("cluster", progress =>
        {
            cluster.Fill(run, progress);
            return true;
        });
    }

    /// <summary>A job runs the user's own command line, so that it has the same files, flags and options.</summary>
    private IEnumerable<string> CommandOf(ClusterStep step)
    {
        string[] words = Environment.GetCommandLineArgs();
        string program = Environment.ProcessPath!;
        string[] start = Path.GetFileNameWithoutExtension(program) == "dotnet" ? [program, words[0]] : [program];
        return [.. start, words[1], _shard.Name, ClusterRun.Shard, _step.Name, $"{step}", .. words[2..]];
    }
}
