namespace Triab.Ir.Interpreter;

public enum RunStatus
{
    Returned,

    /// <summary>Called <c>exit</c>.</summary>
    Exited,

    /// <summary>Called <c>abort</c> or failed an <c>assert</c>.</summary>
    Aborted,
    Faulted,

    /// <summary>An assumption was false, so this run is no outcome.</summary>
    Infeasible,

    /// <summary>Out of steps, stack or memory. Nothing is known of how it would have ended.</summary>
    LimitReached,

    /// <summary>Met something that neither the interpreter nor its host can do.</summary>
    Unsupported,
}

public enum FaultKind
{
    None,
    NullDereference,
    UseAfterFree,
    UseAfterScope,
    DoubleFree,
    InvalidFree,
    OutOfBounds,

    /// <summary>An address that is neither null nor near any block: the logic's <c>undef</c>.</summary>
    InvalidAddress,
    WriteToConstant,
    UninitializedRead,
    DivisionByZero,
    ReachedUnreachable,

    /// <summary><c>error()</c> of <c>.tri</c>.</summary>
    Error,
}

public sealed record RunResult(RunStatus Status)
{
    public FaultKind Fault { get; init; }

    /// <summary>Which limit was reached, or what is not supported.</summary>
    public string? Reason { get; init; }

    /// <summary>The last instruction that was started.</summary>
    public Instruction? At { get; init; }

    /// <summary>The entry function's result, or the argument of <c>exit</c>.</summary>
    public ConcreteValue? Value { get; init; }

    /// <summary>The entry function's <see cref="Return.FinalVariables"/>, without those that were never assigned.</summary>
    public IReadOnlyList<(string Name, long Value)> Variables { get; init; } = [];

    /// <summary>After a return or exit: the run's own heap blocks that are neither freed nor reachable.</summary>
    public IReadOnlyList<MemoryBlock> Leaks { get; init; } = [];
}

/// <summary>Ends a run from within an instruction. <see cref="Machine"/> turns it into the run's result.</summary>
public sealed class RunStoppedException(RunResult result) : Exception(result.Reason ?? $"{result.Status} {result.Fault}")
{
    public RunResult Result { get; } = result;

    internal static RunStoppedException Fault(FaultKind kind) => new(new RunResult(RunStatus.Faulted) { Fault = kind });

    internal static RunStoppedException Limit(string what) => new(new RunResult(RunStatus.LimitReached) { Reason = what });

    internal static RunStoppedException Unsupported(string what) => new(new RunResult(RunStatus.Unsupported) { Reason = what });
}
