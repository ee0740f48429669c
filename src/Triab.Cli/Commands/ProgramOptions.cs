using System.CommandLine;
using System.Globalization;
using Triab.Ir;

namespace Triab.Cli;

/// <summary>What the commands that run, slice or compare a program share.</summary>
internal static class ProgramOptions
{
    public static Option<string[]> Inputs() => new("--set") { Description = "An input's value. Repeatable.", HelpName = "NAME=VALUE" };

    public static Option<string[]> Observe(string description) => new("--observe") { Description = description, HelpName = "NAME" };

    /// <summary>Null if the option was not given. Names may be repeated or joined by commas.</summary>
    public static string[]? Observed(string[]? words) =>
        words is null or [] ? null : [.. words.SelectMany(word => word.Split(',', StringSplitOptions.TrimEntries))];

    /// <summary>A misspelt name would leave nothing to compare, and so make anything agree.</summary>
    public static void CheckObserved(string[]? observed, IEnumerable<Module> modules)
    {
        HashSet<string> known =
        [
            .. modules.SelectMany(module => module.Functions).SelectMany(function => function.Blocks)
                .Select(block => block.Terminator).OfType<Return>().SelectMany(exit => exit.FinalVariables).Select(each => each.Name),
        ];
        if (observed?.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            string remedy = known.Count == 0 ? "The option is for .tri programs." : $"Did you mean '{Spelling.Nearest(unknown, known)}'?";
            throw new InputException($"--observe {unknown}: no version has such a variable. {remedy}");
        }
    }

    public static Dictionary<string, long> ReadInputs(string[] settings, IReadOnlyList<string> names, string function)
    {
        Dictionary<string, long> values = [];
        foreach (string setting in settings)
        {
            if (setting.Split('=', StringSplitOptions.TrimEntries) is not [var name, var text] || ParseValue(text) is not { } value)
            {
                throw new InputException($"--set {setting}: expected NAME=VALUE with a 64-bit integer, null, true or false");
            }

            if (!names.Contains(name))
            {
                string known = names.Count == 0 ? "it has none" : $"its inputs are {string.Join(", ", names)}";
                throw new InputException($"--set {setting}: '{name}' is not an input of {function}; {known}");
            }

            values[name] = value;
        }

        return values;
    }

    /// <summary>A function that was not read looks like a declaration, so any answer about its callers would be groundless.</summary>
    public static void RejectFaults(IEnumerable<Module> modules)
    {
        if (modules.SelectMany(module => module.Faults).FirstOrDefault() is { } fault)
        {
            throw new InputException($"internal fault in {fault.Function}: {fault.Message}. This is a bug in Triab. Please report it.");
        }
    }

    private static long? ParseValue(string text) => text switch
    {
        "null" or "false" => 0,
        "true" => 1,
        _ => long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value) ? value : null,
    };
}
