using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Paths;
using Triab.Proving.Triples;

namespace Triab.Cli;

/// <summary>What <c>summarize</c>, <c>verify</c> and <c>odds</c> read, and the notes that they write alike.</summary>
internal static class LogicInputs
{
    private const int GapsShown = 5;

    public static Argument<string[]> Files() =>
        new("FILE") { Description = "The C, LLVM IR or .tri files of one program.", Arity = ArgumentArity.OneOrMore };

    public static IReadOnlyList<Module> Load(Invocation invocation, string[] paths)
    {
        IReadOnlyList<Module> modules = invocation.CreateLoader().LoadAll(paths);
        return modules.Count > 1 && modules.Any(module => module.Language == SourceLanguage.Tri)
            ? throw new InputException("a .tri program is one file; name it alone")
            : modules;
    }

    /// <summary>The definitions in the user's own files.</summary>
    public static List<Function> Definitions(IReadOnlyList<Module> modules) =>
        [.. modules.SelectMany(module => module.Functions)
            .Where(function => function.IsDefined && function.Location.File is not { IsSystem: true })];

    /// <param name="name">Otherwise <c>main</c>, or the only function.</param>
    public static Function Entry(IReadOnlyList<Module> modules, string? name, string option)
    {
        List<Function> all = Definitions(modules);
        string wanted = name ?? (all is [Function only] ? only.Name : "main");
        List<Function> named = [.. all.Where(function => function.Name == wanted || function.SourceName == wanted)
            .DistinctBy(function => (function.Name, function.Location))];
        if (named is [Function entry])
        {
            return entry;
        }

        if (named.Count > 1)
        {
            string places = string.Join(", ", named.Select(each => Place(each.Location)));
            throw new InputException($"'{wanted}' is defined more than once ({places}); name the files of one program");
        }

        FunctionFault? fault = modules.SelectMany(module => module.Faults).FirstOrDefault(each => each.Function == wanted);
        string remedy = all.Count == 0
            ? ""
            : $"; give {option} a function, such as '{Spelling.Nearest(wanted, all.Select(function => function.SourceName))}'";
        throw new InputException(fault is null
            ? $"no function '{wanted}' is defined{remedy}"
            : $"'{wanted}' could not be read: {fault.Message}");
    }

    public static Dictionary<string, FailureRate> Rates(IReadOnlyList<Module> modules, string[]? settings)
    {
        Dictionary<string, FailureRate> rates = [];
        List<Function> functions = [.. modules.SelectMany(module => module.Functions)];
        foreach (string setting in settings ?? [])
        {
            string[] sides = setting.Split('=', 2, StringSplitOptions.TrimEntries);
            string[] parts = sides.ElementAtOrDefault(1)?.Split(':', 2) ?? [""];
            long result = 0;
            if (!Rational.TryParse(parts[0], out Rational probability) || !probability.IsProbability
                || (parts.Length == 2 && !long.TryParse(parts[1], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out result)))
            {
                throw new InputException($"--fail {setting}: expected NAME=RATE with a rate from 0 to 1, as in malloc=0.01 or send=1/3:-1");
            }

            CheckCanFail(functions, setting, sides[0], hasResult: parts.Length == 2);
            if (!rates.TryAdd(sides[0], new FailureRate(probability, parts.Length == 2 ? result : null)))
            {
                throw new InputException($"--fail {setting}: '{sides[0]}' already has a rate; give it one");
            }
        }

        return rates;
    }

    public static string Place(SourceLocation location)
    {
        string path = location.File?.Path ?? "?";
        string relative = Path.GetRelativePath(Environment.CurrentDirectory, path);
        return $"{(relative.StartsWith("..", StringComparison.Ordinal) ? path : relative)}:{location.Line}";
    }

    public static IEnumerable<string> Notes(IReadOnlyList<Gap> gaps, IReadOnlyList<string> assumptions) =>
    [
        .. assumptions.Select(assumption => $"assumed: {assumption}"),
        .. gaps.Take(GapsShown).Select(gap => $"incomplete: {Place(gap.Location)}: {gap.Reason}"),
        .. gaps.Count > GapsShown ? [$"incomplete: and in {gaps.Count - GapsShown} more places"] : Array.Empty<string>(),
    ];

    public static void WriteNotes(Utf8JsonWriter json, IReadOnlyList<Gap> gaps, IReadOnlyList<string> assumptions)
    {
        json.WriteBoolean("complete", gaps.Count == 0);
        WriteObjects(json, "gaps", gaps, gap =>
        {
            WriteLocation(json, gap.Location);
            json.WriteString("reason", gap.Reason);
        });
        WriteStrings(json, "assumptions", assumptions);
    }

    public static void WriteLocation(Utf8JsonWriter json, SourceLocation location)
    {
        json.WriteString("file", location.File?.Path);
        json.WriteNumber("line", location.Line);
    }

    public static void WriteStrings(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    public static void WriteObjects<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeMembers)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void CheckCanFail(List<Function> functions, string setting, string name, bool hasResult)
    {
        Function? function = functions.Find(each => each.SourceName == name && each.Name != TriPrimitives.Alloc);
        if (name is "malloc" or "calloc" or "realloc" or "strdup" && function is not { IsDefined: true })
        {
            if (hasResult)
            {
                throw new InputException($"--fail {setting}: an allocator that fails returns null; leave the result out");
            }
        }
        else if (function is null)
        {
            string nearest = Spelling.Nearest(
                name, functions.Where(each => each.Name != TriPrimitives.Alloc).Select(each => each.SourceName).Append("malloc"));
            throw new InputException($"--fail {setting}: the program calls no function '{name}' that can fail; did you mean '{nearest}'?");
        }
        else if (function.ReturnType.Kind is not (TypeKind.Integer or TypeKind.Pointer))
        {
            throw new InputException(
                $"--fail {setting}: '{name}' returns no integer or pointer that could tell of a failure; name one that does");
        }
    }
}
