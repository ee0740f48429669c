using System.Diagnostics;

namespace Triab.Cli.Tests;

/// <summary>However the work is spread, the report is that of one process.</summary>
public sealed class ClusterTests : IClassFixture<LocalSlurm>, IDisposable
{
    private static readonly string[] Check = ["check", "src", "--format", "json"];
    private static readonly string[] OnCluster = [.. Check, "--cluster", "slurm", "--cluster-jobs", "2"];

    private readonly Sandbox _box = new();
    private readonly LocalSlurm _slurm;

    public ClusterTests(LocalSlurm slurm)
    {
        _slurm = slurm;
        _box.Variables["SLURM_CONF"] = slurm.Configuration;
        _box.Write("src/a.c", "#include <stdlib.h>\nvoid drop(char *p) { free(p); }\n");
        _box.Write("src/b.c", "void drop(char *p);\nvoid twice(char *p) { drop(p); drop(p); }\n");
        _box.Write("src/it's broken.c", "int broken(\n");
        _box.Write("src/slow.c", "void drop(char *p);\nchar late(char *p) { drop(p); return *p; }\n");

        // Files that were written just now may still be changing, and are not trusted.
        _box.Shell("touch -d '1 minute ago' src/*");
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void AKilledJobChangesNothingInTheReport()
    {
        // The first job to come to one of the files is killed there. Each clang notes whether a job ran it.
        _box.Variables["TRIAB_CLANG"] = _box.WriteScript("clang", $$"""
            case "$*" in *slow.c) [ -n "$SLURM_JOB_ID" ] && mkdir '{{_box.Root}}/killed' 2>/dev/null && kill -9 $PPID;; esac
            case "$*" in *.c) echo "${SLURMD_NODENAME:-here}" >>'{{_box.Root}}/places';; esac
            exec clang-22 "$@"
            """);
        Outcome spread = _box.Triab([.. OnCluster, "--sbatch=--partition=all", "--stats"]);

        Assert.Contains("ended as FAILED", spread.Error);
        Assert.Contains("3 analysed, 3 reused", spread.Error);
        Assert.DoesNotContain("here", _box.Read("places"));
        Outcome alone = _box.Triab([.. Check, "--no-cache"]);
        Assert.Contains("use-after-free", alone.Output);
        Assert.Equal((alone.Status, alone.Output), (spread.Status, spread.Output));
    }

    [Fact]
    public void AnInterruptedRunCancelsItsJobs()
    {
        Process run = _box.Start(Sandbox.Program, [.. OnCluster, "--sbatch=--partition=closed"]);
        Assert.Contains("submitted 4 jobs", run.StandardError.ReadLine());
        Assert.NotEmpty(_slurm.Ask("squeue --noheader --partition=closed"));
        _box.Shell($"kill -TERM {run.Id}");

        Assert.Contains("interrupted", Sandbox.Finish(run).Error);
        LocalSlurm.WaitUntil(() => _slurm.Ask("squeue --noheader --partition=closed").Length == 0);
    }

    [Fact]
    public void ANodeThatCannotSeeTheCacheIsNamed()
    {
        Process run = _box.Start(Sandbox.Program, [.. OnCluster, "--cache-dir", "private", "--sbatch=--hold", "--sbatch=--job-name=blind"]);
        Assert.Contains("submitted", run.StandardError.ReadLine());
        Directory.Move(_box.PathOf("private"), _box.PathOf("elsewhere"));
        _slurm.Ask("scontrol release $(squeue --noheader --name=blind --format=%F | sort -u | paste -sd,)");

        Outcome outcome = Sandbox.Finish(run);
        Assert.Equal(2, outcome.Status);
        Assert.Matches("on n[12] cannot see the cache in .*/private", outcome.Error);
    }

    [Theory]
    [InlineData("--cluster slurm --sbatch=--partition=none", "invalid partition")]
    [InlineData("--cluster slurm --no-cache", "through the cache")]
    [InlineData("--sbatch=--partition=all", "need --cluster slurm")]
    [InlineData("--shard 3/2", "K from 1 to N")]
    public void BadOptionsAreExplained(string options, string message)
    {
        Outcome outcome = _box.Triab([.. Check, .. options.Split(' ')]);
        Assert.Equal((2, ""), (outcome.Status, outcome.Output));
        Assert.Contains(message, outcome.Error);
    }

    [Fact]
    public void AMissingSlurmIsNamed()
    {
        _box.Variables["TRIAB_CLANG"] = _box.Shell("command -v clang-22").Output.Trim();
        _box.Variables["PATH"] = _box.Root;
        Assert.Contains("needs Slurm's sbatch", _box.Triab(OnCluster).Error);
    }

    [Fact]
    public void TheCachesOfShardsAddUp()
    {
        File.Delete(_box.PathOf("src/it's broken.c"));
        _box.Variables["TRIAB_CLANG"] = _box.WriteScript("clang", $"""
            case "$*" in *.c) echo >>'{_box.Root}/compiles';; esac
            exec clang-22 "$@"
            """);
        Assert.Equal(0, _box.Triab([.. Check, "--shard", "1/2", "--cache-dir", "first"]).Status);
        Assert.Equal(0, _box.Triab([.. Check, "--shard", "2/2", "--cache-dir", "second"]).Status);
        _box.Shell("cp -r second/. first");

        Assert.Contains("double-free", _box.Triab([.. Check, "--cache-dir", "first"]).Output);
        Assert.Equal("\n\n\n", _box.Read("compiles"));
    }
}
