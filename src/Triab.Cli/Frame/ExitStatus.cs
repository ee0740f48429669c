namespace Triab.Cli;

internal enum ExitStatus
{
    Clean = 0,

    /// <summary>Findings, the verdict <c>unsafe</c>, a change or a conflict.</summary>
    Findings = 1,

    /// <summary>Bad usage, bad input, or a fault in Triab.</summary>
    Error = 2,
    Unknown = 3,

    /// <summary>What a shell reports for a program that Ctrl-C ended.</summary>
    Interrupted = 130,
}
