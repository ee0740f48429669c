using System.Text;
using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>One job of an array, as Slurm last listed it.</summary>
/// <param name="Index">Counts from 1.</param>
/// <param name="Status">That of its script. Zero also if a signal ended it, or it has not ended.</param>
internal sealed record SlurmTask(string Array, string Index, string State, int Status, string Node)
{
    public bool HasEnded => State is "COMPLETED" or "FAILED" or "CANCELLED" or "TIMEOUT" or "NODE_FAIL" or "OUT_OF_MEMORY" or "BOOT_FAIL"
        or "DEADLINE" or "PREEMPTED";

    public override string ToString() => $"job {Array}_{Index}{(Node.Length > 0 ? $" on {Node}" : "")}";
}

/// <summary>Slurm's own commands. None is cut short by Ctrl-C, so that every job that is submitted is known and can be cancelled.</summary>
internal sealed partial class Slurm
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(5);

    private readonly string _sbatch = Find("sbatch");
    private readonly string _squeue = Find("squeue");
    private readonly string _scancel = Find("scancel");

    /// <summary>Gives the array's id. It starts when all of the array <paramref name="after"/> has ended, in whatever way.</summary>
    public string Submit(string script, string name, int tasks, string? after, IReadOnlyList<string> options)
    {
        // The user's options override those before them.
        string[] arguments =
        [
            $"--job-name={name}", "--output=/dev/null", "--requeue", .. options, "--parsable", $"--array=1-{tasks}",
            .. after is null ? Array.Empty<string>() : [$"--dependency=afterany:{after}"],
        ];
        ProcessResult result = ChildProcess.Run(_sbatch, arguments, null, Limit, Encoding.UTF8.GetBytes(script), CancellationToken.None);
        return result.Succeeded && JobId().Match(UserFile.Decode(result.Output.Span)) is { Success: true } id
            ? id.Value
            : throw new InputException($"Slurm did not take the jobs:\n{result.Errors.TrimEnd()}\n"
                + "Correct the options given with --sbatch, or leave out --cluster.");
    }

    /// <summary>Slurm forgets jobs some minutes after they end. Null if it does not answer.</summary>
    public List<SlurmTask>? List(IEnumerable<string> arrays)
    {
        string[] arguments =
        [
            "--noheader", "--array", "--states=all", $"--jobs={string.Join(',', arrays)}",
            "--Format=ArrayJobID:24,ArrayTaskID:64,State:24,exit_code:16,NodeList:256",
        ];
        ProcessResult result = ChildProcess.Run(_squeue, arguments, directory: null, Limit, CancellationToken.None);
        return result.Succeeded || result.Errors.Contains("Invalid job id", StringComparison.Ordinal)
            ? [.. TaskLine().Matches(UserFile.Decode(result.Output.Span)).Select(line => TaskOf(line.Groups))]
            : null;
    }

    public void Cancel(IEnumerable<string> arrays) => ChildProcess.Run(_scancel, arrays, directory: null, Limit, CancellationToken.None);

    private static string Find(string program) => ChildProcess.Find(program) ?? throw new InputException(
        $"--cluster slurm needs Slurm's {program}, which is not on PATH. Run Triab where you submit jobs, or leave out --cluster.");

    // Older versions print the status as wait(2) gives it, and newer ones as STATUS:SIGNAL.
    private static SlurmTask TaskOf(GroupCollection line) => new(
        line["array"].Value,
        line["index"].Value,
        line["state"].Value,
        long.TryParse(line["status"].ValueSpan, out long status) ? (byte)(line["signal"].Success ? status : status >> 8) : 0,
        line["node"].Value);

    [GeneratedRegex("^[0-9]+", RegexOptions.Multiline)]
    private static partial Regex JobId();

    [GeneratedRegex(
        @"^(?<array>[0-9]+) +(?<index>\S+) +(?<state>[A-Z_]+) *(?<status>[0-9]{1,10})?(?<signal>:[0-9]+)? *(?<node>\S*)",
        RegexOptions.Multiline | RegexOptions.ExplicitCapture)]
    private static partial Regex TaskLine();
}
