using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

/// <param name="Seconds">User and system time, children included.</param>
/// <param name="PeakKilobytes">Of the largest single process.</param>
internal readonly record struct Cost(double Seconds, long PeakKilobytes)
{
    public Cost Then(Cost next) => new(Seconds + next.Seconds, Math.Max(PeakKilobytes, next.PeakKilobytes));
}

internal sealed record Measured(ProcessResult Result, Cost Cost, bool HitLimit);

/// <summary>Runs a program under GNU time. Limits count CPU time too, so that a busy machine changes no result.</summary>
internal static class Meter
{
    private const int CpuLimitSignal = 24;

    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(6);

    public static Measured Run(IEnumerable<string> command, string? directory = null, int? limitSeconds = null)
    {
        string time = ChildProcess.Find("time") ?? throw new InputException("GNU time was not found. Run: sudo apt-get install time");
        string report = Path.GetTempFileName();
        try
        {
            string[] limit = limitSeconds is null ? [] : ["prlimit", $"--cpu={limitSeconds}:{limitSeconds + 1}", "--core=0"];
            string[] arguments = ["-o", report, "-f", "%U %S %M", .. limit, .. command];
            ProcessResult result = ChildProcess.Run(time, arguments, directory, LongestWait, CancellationToken.None);
            string[] fields = File.ReadLines(report).Last().Split(' ');
            var cost = new Cost(double.Parse(fields[0]) + double.Parse(fields[1]), long.Parse(fields[2]));

            // A driver hides the signal that ended its child. The time tells then, although the limit's clock is coarser.
            bool wasSignalled = File.ReadLines(report).Contains($"Command terminated by signal {CpuLimitSignal}");
            return new Measured(result, cost, wasSignalled || (!result.Succeeded && cost.Seconds >= 0.9 * limitSeconds));
        }
        finally
        {
            File.Delete(report);
        }
    }
}
