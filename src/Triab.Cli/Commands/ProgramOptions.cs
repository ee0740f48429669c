using System.CommandLine;

namespace Triab.Cli;

/// <summary>What the commands that run or compare a program share.</summary>
internal static class ProgramOptions
{
    public static Option<string[]> Inputs() => new("--set") { Description = "An input's value. Repeatable.", HelpName = "NAME=VALUE" };

    public static Option<string[]> Observe(string description) => new("--observe") { Description = description, HelpName = "NAME" };

    /// <summary>Null if the option was not given. Names may be repeated or joined by commas.</summary>
    public static string[]? Observed(string[]? words) =>
        words is null or [] ? null : [.. words.SelectMany(word => word.Split(',', StringSplitOptions.TrimEntries))];
}
