using Triab.Ir;

namespace Triab.Workspace;

/// <summary>A file that could not be used.</summary>
/// <param name="Message">Names the file, the cause and the remedy.</param>
public sealed record FileFailure(string Path, string Message);

/// <summary>The units that a command's paths and compile database stand for, in an order that depends on their names alone.</summary>
public sealed class InputPlan
{
    private const string Kinds = "Triab reads .c, .cc, .cpp, .cxx, .ll, .bc and .tri files.";

    private readonly IReadOnlyList<string> _paths;
    private readonly LoadOptions _options;
    private readonly string[] _userFlags;
    private readonly string? _language;
    private readonly SortedDictionary<string, Unit> _units = new(StringComparer.Ordinal);
    private readonly List<FileFailure> _failures = [];
    private readonly List<string> _warnings = [];
    private readonly HashSet<string> _excluded = [];

    private InputPlan(IReadOnlyList<string> paths, LoadOptions options)
    {
        _paths = paths;
        _options = options;
        _userFlags = [.. options.Configuration.Flags, .. CompilerFlags.FromCommandLine(options.CompilerFlags)];
        _language = CompilerFlags.LanguageIn(options.CompilerFlags);
    }

    public IReadOnlyList<Unit> Units => [.. _units.Values];

    public IReadOnlyList<FileFailure> Failures => _failures;

    public IReadOnlyList<string> Warnings => _warnings;

    public int FilesExcluded => _excluded.Count;

    /// <inheritdoc cref="ProjectRoot.Of"/>
    public string Root => ProjectRoot.Of(_paths.Count > 0 ? _paths : [.. _units.Values.Select(unit => unit.Path)], _options.Configuration);

    /// <summary>With a database, <paramref name="paths"/> select among its entries, and none selects all.</summary>
    public static InputPlan Make(IReadOnlyList<string> paths, LoadOptions options)
    {
        if (paths.FirstOrDefault(path => !Path.Exists(path)) is { } missing)
        {
            throw UserFile.Missing(missing);
        }

        var plan = new InputPlan(paths, options);
        if (options.Database is not null)
        {
            plan.AddDatabase(options.Database, paths);
        }
        else
        {
            foreach (string path in paths)
            {
                plan.AddPath(path);
            }
        }

        if (plan._units.Count + plan._failures.Count > 0)
        {
            return plan;
        }

        throw new InputException(plan.FilesExcluded > 0
            ? $"every file is excluded by {options.Configuration.Name}. Change 'exclude' there, or name other files."
            : $"there is no C or C++ to analyse in {options.Database ?? "the arguments"}. Name a source file or a directory.");
    }

    private void AddPath(string path)
    {
        string absolute = RealPath.Absolute(path, Environment.CurrentDirectory);
        if (!Directory.Exists(absolute))
        {
            AddFile(absolute, SourceTree.Around(absolute));
            return;
        }

        SourceTree tree = SourceTree.Search(absolute);
        foreach (string directory in tree.Unreadable.Where(each => !_options.Configuration.Excludes(each)))
        {
            _failures.Add(new FileFailure(
                directory, $"cannot list {RealPath.Shown(directory)}. Check its permissions, or exclude it in triab.toml."));
        }

        // Beside sources, IR files are what a build left behind.
        List<string> files = tree.Files.Exists(Unit.IsSource) ? tree.Files.FindAll(Unit.IsSource) : tree.Files;
        if (files.Count + tree.Unreadable.Count == 0)
        {
            throw new InputException($"{path} holds no file to analyse. {Kinds} Name a directory that has some, or a header by itself.");
        }

        foreach (string file in files)
        {
            AddFile(file, tree);
        }
    }

    private void AddFile(string path, SourceTree tree)
    {
        UnitKind? kind = (Unit.KindOf(path), _language) switch
        {
            (UnitKind.LlvmText or UnitKind.Bitcode or UnitKind.Tri, _) => Unit.KindOf(path),
            (_, "c") => UnitKind.C,
            (_, "c++") => UnitKind.Cpp,
            _ => Unit.KindOf(path),
        };
        if (kind is null)
        {
            string remedy = Path.GetFileName(path) == CompileDatabase.FileName
                ? "Pass a compile database with -p."
                : $"{Kinds} For C under another name, add '-- -x c'.";
            throw new InputException($"{RealPath.Shown(path)} is not a kind of file that Triab knows. {remedy}");
        }

        var unit = new Unit(path, kind.Value) { GuessedFlags = tree.IncludeFlagsFor(path) };
        Add(_options.Database is null && NearbyDatabase(tree.Root) is { } nearby
            ? unit with { Remedy = $"To compile it as the build does, add: -p {RealPath.Shown(nearby)}" }
            : unit);
    }

    private static string? NearbyDatabase(string root) =>
        new[] { root, Environment.CurrentDirectory }.SelectMany(each => new[] { each, Path.Combine(each, "build") })
            .FirstOrDefault(each => File.Exists(Path.Combine(each, CompileDatabase.FileName)));

    private void AddDatabase(string database, IReadOnlyList<string> paths)
    {
        (string Given, string Real)[] selections = [.. paths.Select(path => (path, RealPath.Of(path)))];
        HashSet<string> matched = [];
        foreach (CompileCommand command in CompileDatabase.Read(database))
        {
            string real = RealPath.Of(command.File);
            string[] matches =
            [
                .. selections.Where(each => RealPath.IsWithin(real, each.Real) || RealPath.IsWithin(command.File, each.Real))
                    .Select(each => each.Given),
            ];
            if (paths.Count == 0 || matches.Length > 0)
            {
                matched.UnionWith(AddCommand(command) ? matches : []);
            }
        }

        foreach (string path in paths.Where(path => !matched.Contains(path)))
        {
            if (Directory.Exists(path))
            {
                throw new InputException($"the compile database lists no C or C++ file in {path}. Generate it again, or leave out -p.");
            }

            _warnings.Add($"{path} is not in the compile database, so it gets none of the build's flags.");
            AddPath(path);
        }
    }

    /// <summary>False if the command is for another language.</summary>
    private bool AddCommand(CompileCommand command)
    {
        if (IsExcluded(command.File))
        {
            return true;
        }

        try
        {
            if (CompileDatabase.UnitOf(command) is not { } unit)
            {
                return false;
            }

            Add(File.Exists(unit.Path)
                ? unit
                : throw new InputException(
                    "the compile database lists it, but it does not exist. Run the build, or generate the database again."));
        }
        catch (InputException fault)
        {
            var failure = new FileFailure(command.File, $"{RealPath.Shown(command.File)}: {fault.Message}");
            _failures.AddRange(_failures.Contains(failure) ? [] : [failure]);
        }

        return true;
    }

    private void Add(Unit unit)
    {
        if (!IsExcluded(unit.Path))
        {
            string identity = string.Join('\0', [RealPath.Of(unit.Path), unit.Kind.ToString(), .. unit.BuildFlags]);
            _units.TryAdd(identity, unit with { UserFlags = _userFlags });
        }
    }

    private bool IsExcluded(string path)
    {
        bool isExcluded = _options.Configuration.Excludes(path);
        _excluded.UnionWith(isExcluded ? [path] : []);
        return isExcluded;
    }
}
