using Triab.Ir;

namespace Triab.Findings;

/// <param name="Findings">Ordered by file, line, column and rule, each once.</param>
/// <param name="Faults">Functions lost to a fault in Triab. A run with any is never clean.</param>
public sealed record CheckResult(IReadOnlyList<Finding> Findings, CheckStatistics Statistics, IReadOnlyList<FunctionFault> Faults);

/// <summary>Counts over the functions in the user's own files.</summary>
public sealed record CheckStatistics
{
    public int FunctionsAnalysed { get; init; }

    /// <summary>Those of the analysed functions whose summaries came from the cache.</summary>
    public int FunctionsReused { get; init; }

    /// <summary>Those of the analysed functions that ran out of steps.</summary>
    public int FunctionsCutShort { get; init; }

    public int FunctionsSkipped { get; init; }

    public int Blocks { get; init; }

    public int BlocksReached { get; init; }
}
