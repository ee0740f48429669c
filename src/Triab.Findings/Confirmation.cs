namespace Triab.Findings;

public enum ReplayStatus : byte
{
    Reproduced,
    NoWitness,
    DidNotBuild,
    RanClean,
    FailedElsewhere,
    TimedOut,
}

/// <summary>What became of the attempt to make a finding happen.</summary>
/// <param name="Detail">The sanitizer's or the compiler's words, or why there is no witness.</param>
public sealed record Confirmation(ReplayStatus Status, string? Detail)
{
    /// <summary>As JSON and SARIF spell the status.</summary>
    public string Name => Words.Replace(' ', '-');

    private string Words => Status switch
    {
        ReplayStatus.Reproduced => "reproduced",
        ReplayStatus.NoWitness => "no witness",
        ReplayStatus.DidNotBuild => "did not build",
        ReplayStatus.RanClean => "ran clean",
        ReplayStatus.FailedElsewhere => "failed elsewhere",
        _ => "timed out",
    };

    public override string ToString() => Detail is null ? Words : $"{Words}: {Detail}";
}
