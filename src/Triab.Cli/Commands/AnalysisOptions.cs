using System.CommandLine;
using Triab.Checking;
using Triab.Ir;

namespace Triab.Cli;

/// <summary>The options that say what to look for, and on how many cores.</summary>
internal sealed class AnalysisOptions
{
    private const int MaxThreads = 1024;

    private readonly Option<int?> _threads = new("--jobs", "-j") { Description = "The cores to use. Otherwise all.", HelpName = "N" };
    private readonly Option<bool> _latent =
        new("--latent") { Description = "Also report faults that only a caller out of sight can trigger." };
    private readonly Option<bool> _noAllocationFailure = new("--no-alloc-failure") { Description = "Assume that allocations succeed." };

    public void AddTo(Command command) => Array.ForEach<Option>([_threads, _latent, _noAllocationFailure], command.Add);

    /// <summary>Without what <c>triab.toml</c> says.</summary>
    public CheckOptions Read(Invocation invocation)
    {
        int threads = invocation.Get(_threads) ?? Environment.ProcessorCount;
        return threads is < 1 or > MaxThreads
            ? throw new InputException($"-j takes a number from 1 to {MaxThreads}, not {threads}.")
            : new CheckOptions
            {
                Threads = threads,
                AllocationsCanFail = !invocation.Get(_noAllocationFailure),
                ReportLatent = invocation.Get(_latent),
            };
    }
}
