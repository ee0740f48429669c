using Triab.Facts;

namespace Triab.Checking;

public sealed record CheckOptions
{
    public int Threads { get; init; } = 1;

    public bool AllocationsCanFail { get; init; } = true;

    public bool ReportLatent { get; init; }

    public Budgets Budgets { get; init; } = new();

    /// <summary>The user's models. One replaces the body or built-in model of the function that it names.</summary>
    public IReadOnlyList<UserModel> Models { get; init; } = [];

    /// <summary>The names of the built-in packs of models that are switched off.</summary>
    public IReadOnlyList<string> DisabledPacks { get; init; } = [];
}

/// <summary>Limits on work. They count steps, never time, so results are the same on every machine.</summary>
public sealed record Budgets
{
    /// <summary>The paths kept where control flow joins.</summary>
    public int PathsPerBlock { get; init; } = 12;

    /// <summary>The returning outcomes kept in a summary.</summary>
    public int OutcomesPerSummary { get; init; } = 6;

    /// <summary>The rounds of a loop that are followed before what it modifies is forgotten.</summary>
    public int LoopRounds { get; init; } = 2;

    /// <summary>The steps after which a function is finished with fewer paths.</summary>
    public int StepsPerFunction { get; init; } = 40_000;
}
