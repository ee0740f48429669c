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
    private readonly UnitKind? _language;
    private readonly SortedDictionary<string, Unit> _units = new(StringComparer.Ordinal);
    private readonly List<FileFailure> _failures = [];
    private readonly List<string> _warnings = [];
    private readonly HashSet<string> _excluded = [];
    private readonly ModuleIndex _modules;

    /// <summary>The database's files that are not analysed, each with what it is.</summary>
    private readonly SortedDictionary<string, string> _passedOver = new(StringComparer.Ordinal);

    /// <summary>The sources that the chosen unity files include, and whether each was asked for.</summary>
    private readonly Dictionary<string, bool> _unitySources = [];
    private Build? _build;

    private InputPlan(IReadOnlyList<string> paths, LoadOptions options)
    {
        _paths = paths;
        _options = options;
        List<CompilerOption> typed =
            CompilerOption.Parse(CommandWords.ExpandResponseFiles(options.CompilerFlags, Environment.CurrentDirectory));
        _userFlags = [.. options.Configuration.Flags, .. CompilerFlags.FromCommandLine(typed)];
        _language = SourceLanguages.NamedIn(typed) is { } language ? SourceLanguages.KindOf(language) : null;
        _modules = new ModuleIndex(() =>
            _units.Values.Where(unit => !unit.IsFromDatabase).Concat(_build?.ModuleProviders().Select(Completed) ?? []));
    }

    public IReadOnlyList<Unit> Units => [.. _units.Values];

    public IReadOnlyList<FileFailure> Failures => _failures;

    public IReadOnlyList<string> Warnings => _warnings;

    public int FilesExcluded => _excluded.Count;

    /// <summary>The database's files in other languages, and its headers. A warning names them.</summary>
    public int FilesPassedOver => _passedOver.Count;

    /// <inheritdoc cref="ProjectRoot.Of"/>
    public string Root => field ??= ProjectRoot.Of(
        _paths.Count > 0 ? _paths : [.. _units.Values.Select(unit => unit.Path), .. _unitySources.Keys], _options.Configuration);

    /// <summary>Whether a file's findings are unwanted, though it may be compiled: as a header, or as a part of a unity file.</summary>
    public bool LeavesOut(string path) =>
        _options.Configuration.Excludes(path) || (_unitySources.Count > 0 && !_unitySources.GetValueOrDefault(RealPath.Of(path), true));

    /// <summary>True for a unit, or a source of a unity file.</summary>
    /// <param name="path">Absolute, with links resolved.</param>
    public bool Compiles(string path) =>
        _unitySources.ContainsKey(path) || _units.Keys.Any(identity => identity.StartsWith($"{path}\0", StringComparison.Ordinal));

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
        UnitKind? kind = Unit.KindOf(path) switch
        {
            (UnitKind.LlvmText or UnitKind.Bitcode or UnitKind.Tri) and var own => own,
            var byExtension => _language ?? byExtension,
        };
        if (kind is null)
        {
            string remedy = Path.GetFileName(path) == CompileDatabase.FileName
                ? "Pass a compile database with -p."
                : $"{Kinds} For C under another name, add '-- -x c'.";
            throw new InputException($"{RealPath.Shown(path)} is not a kind of file that Triab knows. {remedy}");
        }

        if (IsExcluded(path))
        {
            return;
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
        _build = new Build(CompileDatabase.Read(database));
        (string Given, string Real)[] selections = [.. paths.Select(path => (path, RealPath.Of(path)))];
        string[] SelectionsOf(string file)
        {
            string real = RealPath.Of(file);
            return [.. selections.Where(each => RealPath.IsWithin(real, each.Real) || RealPath.IsWithin(file, each.Real))
                .Select(each => each.Given)];
        }

        HashSet<string> listed = [.. _build.Entries.Select(entry => entry.File)];
        HashSet<string> matched = [];
        foreach (CompileCommand entry in _build.Entries)
        {
            List<string> members = UnityFile.SourcesOf(entry).FindAll(source => !listed.Contains(source));
            string[] own = SelectionsOf(entry.File);
            string[] matches = [.. own, .. members.SelectMany(SelectionsOf)];
            if (paths.Count > 0 && matches.Length == 0)
            {
                continue;
            }

            bool IsWanted(string member) => (paths.Count == 0 || own.Length > 0 || SelectionsOf(member).Length > 0) && !IsExcluded(member);
            bool isNamed = Array.Exists(own, File.Exists);
            bool isLeftOut = members.Count == 0 ? IsExcluded(entry.File) : !ChooseUnityFile(entry.File, members, IsWanted);
            matched.UnionWith(isLeftOut || AddEntry(_build, entry, isNamed) ? matches : []);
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

        NamePassedOver();
    }

    /// <summary>A unity file stands for its sources, so excluding the directory that it was generated in does not exclude it.</summary>
    private bool ChooseUnityFile(string file, List<string> members, Predicate<string> isWanted)
    {
        if (!_options.Configuration.Excludes(Path.GetDirectoryName(file)!) && IsExcluded(file))
        {
            return false;
        }

        foreach (string member in members)
        {
            _unitySources[RealPath.Of(member)] = isWanted(member);
        }

        return members.Exists(isWanted);
    }

    /// <summary>False if the entry is passed over.</summary>
    /// <param name="isNamed">The user asked for this very file.</param>
    private bool AddEntry(Build build, CompileCommand entry, bool isNamed)
    {
        try
        {
            var command = new BuildCommand(entry);

            // Some tools add an entry for each header, for editors. The build never compiles those, and many cannot be.
            bool isOnlyListed = Unit.IsHeader(entry.File) && command.Language is null && PrecompiledHeaders.MadeBy(command) is null;
            if ((isOnlyListed && !isNamed) || build.UnitOf(command) is not { } unit)
            {
                _passedOver.TryAdd(entry.File, SourceLanguages.Describe(entry.File, command.Language));
                return false;
            }

            Add(File.Exists(unit.Path)
                ? unit
                : throw new InputException(
                    "the compile database lists it, but it does not exist. Run the build, or generate the database again."));
        }
        catch (InputException fault)
        {
            var failure = new FileFailure(entry.File, $"{RealPath.Shown(entry.File)}: {fault.Message}");
            _failures.AddRange(_failures.Contains(failure) ? [] : [failure]);
        }

        return true;
    }

    private void NamePassedOver()
    {
        foreach (IGrouping<string, string> files in _passedOver.GroupBy(each => each.Value, each => RealPath.Shown(each.Key)))
        {
            _warnings.Add($"passed over ({files.Key}): {string.Join(", ", files)}");
        }
    }

    private void Add(Unit unit)
    {
        string identity = string.Join('\0', [RealPath.Of(unit.Path), unit.Kind.ToString(), .. unit.BuildFlags]);
        _units.TryAdd(identity, Completed(unit));
    }

    private Unit Completed(Unit unit) => unit with { UserFlags = _userFlags, Modules = _modules };

    private bool IsExcluded(string path)
    {
        bool isExcluded = _options.Configuration.Excludes(path);
        _excluded.UnionWith(isExcluded ? [path] : []);
        return isExcluded;
    }
}
