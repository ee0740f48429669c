using Triab.Facts;
using Triab.Findings;

namespace Triab.Checking;

/// <summary>A mutex's type is set far from its uses. In a program that sets any, taking one twice may be what its author means.</summary>
public static class RecursiveLocks
{
    private const string SetsType = "pthread_mutexattr_settype";

    /// <summary>This comes after the cache, so that no function's result depends on the whole program for it.</summary>
    public static IEnumerable<CausedFinding> Allow(LinkedProgram program, CheckOptions options, IEnumerable<CausedFinding> reports)
    {
        var setsType = new Lazy<bool>(() => program.Modules.Any(module => module.Functions.Any(function => function.Name == SetsType)));
        foreach (CausedFinding report in reports)
        {
            if (report.Finding is not { Form: FaultForm.LockedAgain, Reason: null } || !setsType.Value)
            {
                yield return report;
            }
            else if (options.ReportLatent)
            {
                Finding latent = report.Finding with { Certainty = Certainty.Latent, Reason = LatentReason.UnknownCode };
                yield return report with { Finding = latent };
            }
        }
    }
}
