using Triab.Engine;
using Triab.Ir;

namespace Triab.Findings;

/// <summary>Ordered from the strongest claim to the weakest.</summary>
public enum Certainty : byte
{
    /// <summary>Reachable from every call with valid arguments.</summary>
    Certain,

    /// <summary>The code itself makes the pointer bad, under a condition on inputs or unknown results.</summary>
    Conditional,

    /// <summary>Needs a caller to pass a bad pointer, or a condition that nobody in sight makes true.</summary>
    Latent,
}

/// <summary>What happens at a step of a trace. Programs read this, and people read the message.</summary>
public enum StepKind : byte
{
    Other,
    Calls,
    Declares,
    Branches,
    Allocates,
    Fails,
    Frees,
    Throws,

    /// <summary>It helps a reader, and the fault does not need it.</summary>
    Explains,
}

/// <param name="Depth">How many calls below the flow's first function the step happens.</param>
public sealed record TraceStep(SourceLocation Location, string Function, int Depth, string Message)
{
    public StepKind Kind { get; init; }

    /// <summary>For a branch: which of the branches at its location it is, in the function's order, and the target that it takes.</summary>
    public (int Ordinal, int Target) Way { get; init; }

    public Literal? Literal { get; init; }
}

/// <summary>The forms of a rule's fault that no single access shows.</summary>
public enum FaultForm : byte
{
    Plain,

    /// <summary>The function returns with a freed block in a field, and its next call frees that again.</summary>
    DanglingField,

    /// <summary>The block of an owning field, which an earlier call made, is lost.</summary>
    OwnedBlockLost,

    /// <summary>A lock is taken while it is held, which a recursive one allows.</summary>
    LockedAgain,

    /// <summary>A reference to an object that has other owners is kept, or released once too often.</summary>
    Miscounted,

    /// <summary>The function returns with a lock held.</summary>
    LockKept,
}

/// <summary>One path to a fault. Its last step is the fault itself.</summary>
public sealed record CodeFlow(IReadOnlyList<TraceStep> Steps)
{
    /// <summary>How the path first leaves each branch that it passes, for a witness to follow.</summary>
    public IReadOnlyList<Way> Ways { get; init; } = [];
}

/// <summary>An edge, by the function's name in the IR and the indices of its blocks.</summary>
public readonly record struct Way(string Function, int From, int To);

/// <summary>A fault to report. Texts quote source names in backticks and have no final full stop.</summary>
public sealed record Finding
{
    public required Rule Rule { get; init; }

    public required Certainty Certainty { get; init; }

    public required SourceLocation Location { get; init; }

    /// <summary>Another line on which earlier versions put the finding. Baselines and ignore comments still match there.</summary>
    public SourceLocation FormerLocation { get; init; }

    /// <summary>The source name of the function that holds <see cref="Location"/>.</summary>
    public required string Function { get; init; }

    public required string Message { get; init; }

    /// <summary>What must hold for a finding that is not certain, in source names, where that can be said.</summary>
    public string? Condition { get; init; }

    public bool NeedsAllocationFailure { get; init; }

    public FaultForm Form { get; init; }

    /// <summary>The parameters of the first flow's function that its path takes to be null, by position.</summary>
    public IReadOnlyList<int> NullParameters { get; init; } = [];

    /// <summary>Why a latent finding is not shown by default.</summary>
    public LatentReason? Reason { get; init; }

    /// <summary>The path in the function itself, then one for each caller that makes the fault certain.</summary>
    public required IReadOnlyList<CodeFlow> Flows { get; init; }
}
