using Triab.Ir;

namespace Triab.Analysis;

/// <summary>Finds the faults of a program.</summary>
public static class Checker
{
    /// <param name="modules">In SSA form, in an order that does not depend on timing.</param>
    /// <param name="progress">Called from any thread with the functions done and their total.</param>
    public static CheckResult Check(
        IReadOnlyList<Module> modules, CheckOptions options, Action<int, int>? progress, CancellationToken cancellation)
    {
        int functions = modules.Sum(module => module.Functions.Count(function => function.IsDefined));
        return new CheckResult([], new CheckStatistics { FunctionsSkipped = functions }, []);
    }
}
