namespace Triab.Findings;

/// <summary>What a fault's path assumes that the code's author most likely knows to be false. One per row of the rank table.</summary>
public enum LatentReason : byte
{
    CalleeCase,
    Defensive,
    NoMatch,
    TiedConditions,
    UnknownCode,
    Aliased,
    UnstatedLength,
    FailureFlag,
    ExitOfProgram,
    Unconfirmed,
}

/// <summary>The words by which users know the reasons.</summary>
public static class LatentReasons
{
    /// <summary>In the order of <see cref="LatentReason"/>.</summary>
    private static readonly (string Name, string Explanation)[] Words =
    [
        ("callee-case", "a callee has to take a branch that nothing here asks for"),
        ("defensive", "an assertion has to fail, a size has to overflow, or a defensive test has to hold"),
        ("no-match", "a loop or a choice of cases has to find nothing"),
        ("tied-conditions", "it needs two tests whose values may be kept in step"),
        ("unknown-code", "it rests on what code that is out of sight does"),
        ("aliased", "it rests on whether two pointers are one"),
        ("unstated-length", "the data has to be longer than any test of the offset says"),
        ("failure-flag", "the allocator notes its failure, and a later test may stand for that note"),
        ("exit-of-program", "the block is held until the program ends"),
        ("unconfirmed", "no exact path to it was found within the budget"),
    ];

    public static string Name(this LatentReason reason) => Words[(int)reason].Name;

    public static string Explanation(this LatentReason reason) => Words[(int)reason].Explanation;
}
