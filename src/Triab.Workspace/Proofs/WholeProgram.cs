using Triab.Ir;

namespace Triab.Workspace;

/// <summary>The files that <c>summarize</c>, <c>verify</c> and <c>odds</c> take as one program, every one of them read.</summary>
public sealed record WholeProgram(IReadOnlyList<Module> Modules)
{
    public static WholeProgram Load(Loader loader, IReadOnlyList<string> paths)
    {
        IReadOnlyList<Module> modules = loader.LoadAll(paths);
        return modules.Count > 1 && modules.Any(module => module.Language == SourceLanguage.Tri)
            ? throw new InputException("a .tri program is one file; name it alone")
            : new WholeProgram(modules);
    }

    /// <param name="name">Otherwise <c>main</c>, or the only function.</param>
    /// <param name="option">The one that gives the name, for the message if there is no such function.</param>
    public Function Entry(string? name, string option)
    {
        List<Function> all = Definitions();
        string wanted = name ?? (all is [Function only] ? only.Name : "main");
        List<Function> named = [.. all.Where(function => function.Name == wanted || function.SourceName == wanted)
            .DistinctBy(function => (function.Name, function.Location))];
        if (named is [Function entry])
        {
            return entry;
        }

        if (named.Count > 1)
        {
            string places =
                string.Join(", ", named.Select(each => $"{RealPath.Shown(each.Location.File?.Path ?? "?")}:{each.Location.Line}"));
            throw new InputException($"'{wanted}' is defined more than once ({places}); name the files of one program");
        }

        FunctionFault? fault = Modules.SelectMany(module => module.Faults).FirstOrDefault(each => each.Function == wanted);
        string remedy = all.Count == 0
            ? ""
            : $"; give {option} a function, such as '{Spelling.Nearest(wanted, all.Select(function => function.SourceName))}'";
        throw new InputException(fault is null
            ? $"no function '{wanted}' is defined{remedy}"
            : $"'{wanted}' could not be read: {fault.Message}");
    }

    /// <summary>The function that is named, or else all, in the order of their files and lines.</summary>
    public List<Function> NamedOrAll(string? name, string option) => name is not null || Definitions().Count == 0
        ? [Entry(name, option)]
        : [.. Definitions().OrderBy(function => (function.Location.File?.Path, function.Location.Line))];

    /// <summary>In the order of their files and lines. One that a header puts in many files counts once.</summary>
    public List<Function> All() =>
    [
        .. Definitions().DistinctBy(function => (function.Name, function.Location, function.DefinitionCount))
            .OrderBy(function => function.Location.File?.Path, StringComparer.Ordinal).ThenBy(function => function.Location.Line),
    ];

    /// <summary>The definitions in the user's own files.</summary>
    private List<Function> Definitions() =>
        [.. Modules.SelectMany(module => module.Functions)
            .Where(function => function.IsDefined && function.Location.File is not { IsSystem: true })];
}
