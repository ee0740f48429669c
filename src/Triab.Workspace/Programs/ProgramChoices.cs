using System.Globalization;
using Triab.Formats.Tri;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Checks the functions, inputs and variables that a command names against the program that it was given.</summary>
public static class ProgramChoices
{
    /// <summary>The function that <c>--function</c> names, with its overloads, or else every defined function.</summary>
    public static List<Function> Select(Module module, string path, string? name)
    {
        List<Function> defined = module.Functions.FindAll(function => function.IsDefined);
        List<Function> chosen = defined.FindAll(function => name is null || name == function.SourceName || name == function.Name);
        if (chosen.Count > 0 || name is null)
        {
            return chosen;
        }

        string remedy = defined.Count == 0
            ? "It defines no function at all."
            : $"Did you mean '{Spelling.Nearest(name, defined.Select(function => function.SourceName))}'?";
        throw new InputException($"{path} defines no function '{name}'. {remedy}");
    }

    public static Function FindEntry(Module module, string? name)
    {
        List<Function> procedures = module.Functions.FindAll(function => function.IsDefined);
        string wanted = name ?? (procedures is [var only] ? only.Name : TriProgram.EntryName);
        return procedures.Find(procedure => procedure.Name == wanted) ?? throw new InputException(
            $"{module.Name}: there is no procedure '{wanted}'; give --function one of {string.Join(", ", procedures)}");
    }

    public static long[] ReadArguments(Function entry, string[] settings)
    {
        List<string> names = [.. entry.Parameters.Select(parameter => parameter.Name)];
        Dictionary<string, long> values = ReadInputs(settings, names, entry.Name);
        if (entry.Parameters.Find(parameter => !values.ContainsKey(parameter.Name)) is { Variable.Location: var at } missing)
        {
            string flags = string.Join(' ', names.Except(values.Keys).Select(name => $"--set {name}=VALUE"));
            throw InputException.At(entry.Module.Name, at.Line, at.Column, $"'{missing.Name}' is an input and has no value; add {flags}");
        }

        return [.. names.Select(name => values[name])];
    }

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
