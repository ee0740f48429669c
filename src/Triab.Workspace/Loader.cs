using System.Collections.Concurrent;
using System.Text;
using Triab.Formats.Llvm;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Passes;

namespace Triab.Workspace;

public sealed record LoadOptions
{
    /// <summary>The value of <c>--clang</c>.</summary>
    public string? Clang { get; init; }

    public IReadOnlyList<string> CompilerFlags { get; init; } = [];

    /// <summary>A compile database, or the directory that holds it.</summary>
    public string? Database { get; init; }

    public Configuration Configuration { get; init; } = Configuration.Default;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Null for a run with no cache.</summary>
    public Analysis.IByteStore? Cache { get; init; }

    public UnsavedFiles Unsaved { get; init; } = UnsavedFiles.None;
}

/// <param name="Modules">Prepared for analysis, in the order of the plan's units.</param>
/// <param name="Units">The unit of each module.</param>
public sealed record LoadedProgram(IReadOnlyList<Module> Modules, IReadOnlyList<Unit> Units, IReadOnlyList<FileFailure> Failures);

/// <summary>Takes any input from a path to IR text, to a module, to a module ready for analysis.</summary>
public sealed class Loader(LoadOptions options, CancellationToken cancellation)
{
    private readonly Lazy<Clang> _clang = new(() => Clang.Find(options.Clang, cancellation, options.Cache));

    private readonly ConcurrentDictionary<string, string[]> _complaints = new();

    /// <summary>Set during <see cref="ForEach"/>, so that its units share the modules that they import.</summary>
    private ModuleBuilder? _sharedModules;

    public LoadOptions Options => options;

    /// <summary>Looked for on first use, since <c>.ll</c> and <c>.tri</c> files need none.</summary>
    public Clang Clang => _clang.Value;

    public InputPlan Plan(IReadOnlyList<string> paths) => InputPlan.Make(paths, options);

    /// <summary>The unit of a command that takes a single file.</summary>
    public Unit UnitOf(string path)
    {
        if (Directory.Exists(path))
        {
            throw UserFile.NotAFile(path);
        }

        InputPlan plan = Plan([path]);
        return plan.Units is [Unit unit, ..] ? unit : throw new InputException(plan.Failures[0].Message);
    }

    public ReadOnlyMemory<byte> ReadIr(string path) => ReadIr(UnitOf(path));

    public Module Read(string path) => Read(UnitOf(path));

    public Module Load(string path) => Load(UnitOf(path));

    /// <summary>LLVM IR text, as UTF-8.</summary>
    public ReadOnlyMemory<byte> ReadIr(Unit unit) => ReadIr(unit, trace: null);

    /// <summary>The module as it was read, before any pass.</summary>
    public Module Read(Unit unit) => Parse(unit, ReadText(unit));

    /// <summary>The module in the form that the analysis takes.</summary>
    public Module Load(Unit unit) => Prepared(Read(unit));

    /// <summary>For a command whose answer is void unless every file was read.</summary>
    public IReadOnlyList<Module> LoadAll(IReadOnlyList<string> paths)
    {
        LoadedProgram program = LoadEach(Plan(paths), progress: null);
        return program.Failures.Count == 0
            ? program.Modules
            : throw new InputException(string.Join('\n', program.Failures.Select(failure => failure.Message)));
    }

    /// <summary>Loads the units in parallel. One that fails costs only itself.</summary>
    /// <param name="progress">Called from any thread with the units done and their total.</param>
    /// <param name="load">Replaces <see cref="Load(Unit)"/>, and is given the unit's index.</param>
    public LoadedProgram LoadEach(InputPlan plan, Action<int, int>? progress, Func<int, Module>? load = null)
    {
        IReadOnlyList<Unit> units = plan.Units;
        var modules = new Module?[units.Count];
        var failures = new FileFailure?[units.Count];
        ForEach(units, progress, index =>
        {
            try
            {
                modules[index] = load?.Invoke(index) ?? Load(units[index]);
            }
            catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException)
            {
                failures[index] = new FileFailure(units[index].Path, Describe(units[index], fault));
            }
            catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
            {
                InternalFaults.Announce(units[index].Name, fault);
                failures[index] = new FileFailure(units[index].Path, Describe(units[index], fault));
            }
        });

        Module[] loaded = [.. modules.OfType<Module>()];
        return new LoadedProgram(
            loaded,
            [.. units.Where((_, index) => modules[index] is not null)],
            [.. plan.Failures, .. WithoutFragments([.. failures.OfType<FileFailure>().Distinct()], loaded, units)]);
    }

    /// <summary>Takes over what clang has said against the build's flags.</summary>
    internal void LearnFrom(Loader earlier)
    {
        foreach ((string flags, string[] complaints) in earlier._complaints)
        {
            _complaints[flags] = complaints;
        }
    }

    /// <summary>What <see cref="Parse"/> takes: LLVM IR, or the text of a <c>.tri</c> file.</summary>
    internal ReadOnlyMemory<byte> ReadText(Unit unit, InputTrace? trace = null) =>
        unit.Kind == UnitKind.Tri ? Encoding.UTF8.GetBytes(UserFile.ReadText(unit.Path)) : ReadIr(unit, trace);

    internal static Module Parse(Unit unit, ReadOnlyMemory<byte> text)
    {
        Module module =
            unit.Kind == UnitKind.Tri ? TriReader.Read(Encoding.UTF8.GetString(text.Span), unit.Path) : LlvmReader.Read(text, unit.Path);
        if (unit is { CheckedIn: not null, Kind: UnitKind.C or UnitKind.COrCpp } && module.Language == SourceLanguage.C)
        {
            UnusedFunctions.Prune(module);
        }

        return module;
    }

    /// <summary>Does the work for each unit's index, in parallel.</summary>
    internal void ForEach(IReadOnlyList<Unit> units, Action<int, int>? progress, Action<int> work)
    {
        if (units.Any(unit => unit.NeedsClang))
        {
            // A missing clang is one error, not one for each file.
            _ = Clang;
        }

        int done = 0;
        progress?.Invoke(0, units.Count);

        // The largest go first, so that no core waits for one of them at the end.
        IEnumerable<int> order = Enumerable.Range(0, units.Count).OrderByDescending(index => SizeOf(units[index]));
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = options.Threads, CancellationToken = cancellation };
        using ModuleBuilder modules = _sharedModules = NewModuleBuilder();
        try
        {
            Parallel.ForEach(Partitioner.Create(order, EnumerablePartitionerOptions.NoBuffering), parallel, index =>
            {
                work(index);
                progress?.Invoke(Interlocked.Increment(ref done), units.Count);
            });
        }
        finally
        {
            _sharedModules = null;
        }
    }

    private ReadOnlyMemory<byte> ReadIr(Unit unit, InputTrace? trace) => unit.Kind switch
    {
        UnitKind.Tri => throw new InputException($"{unit.Name} has no LLVM IR. Name a C, C++, .ll or .bc file."),
        UnitKind.LlvmText => UserFile.ReadUtf8(unit.Path),
        _ when !File.Exists(RealPath.Of(unit.Path)) => throw new InputException(unit.Path.Contains('\uFFFD')
            ? $"{unit.Name}: its name is not UTF-8, so Triab cannot open it. Rename it."
            : $"{unit.Name}: it links to a file that does not exist. Mend the link, or exclude it in triab.toml."),
        _ => Compile(unit, trace),
    };

    private ReadOnlyMemory<byte> Compile(Unit unit, InputTrace? trace)
    {
        using ModuleBuilder own = NewModuleBuilder();
        return (_sharedModules ?? own).WithImports(unit, imports => CompilerFor(trace).Compile(unit, imports));
    }

    private ModuleBuilder NewModuleBuilder() => new((unit, file, imports, trace) => CompilerFor(trace).Precompile(unit, file, imports));

    private UnitCompiler CompilerFor(InputTrace? trace) =>
        new(Clang, options.Configuration.CompileLimit, trace, cancellation) { Complaints = _complaints, Unsaved = options.Unsaved };

    internal static Module Prepared(Module module)
    {
        Pipeline.PrepareForAnalysis(module);
        return module;
    }

    private static long SizeOf(Unit unit) => new FileInfo(unit.Path) is { Exists: true } file ? file.Length : 0;

    private static string Describe(Unit unit, Exception fault) => fault switch
    {
        InputException when fault.Message.StartsWith(unit.Path, StringComparison.Ordinal) => unit.Name + fault.Message[unit.Path.Length..],
        InputException => fault.Message,
        IOException or UnauthorizedAccessException => $"{unit.Name}: {fault.Message}",
        _ => $"{unit.Name}: not read, because of a fault in Triab itself: {fault.Message} ({fault.GetType().Name}). Please report it.",
    };

    /// <summary>
    /// A <c>.c</c> file that another one includes need not compile alone: its functions are analysed there.
    /// One that the build compiles alone must, since it may have other code under its own flags.
    /// </summary>
    private static IEnumerable<FileFailure> WithoutFragments(FileFailure[] failures, Module[] modules, IReadOnlyList<Unit> units)
    {
        if (failures.Length == 0)
        {
            return failures;
        }

        HashSet<string?> included =
        [
            .. modules.SelectMany(module => module.Functions.Concat<Symbol>(module.Globals))
                .Where(symbol => symbol.IsDefined && symbol.Location.File?.Path != symbol.Module.Name)
                .Select(symbol => symbol.Location.File?.Path),
        ];
        included.ExceptWith(units.Where(unit => unit.IsFromDatabase).Select(unit => unit.Path));
        return failures.Where(failure => !included.Contains(failure.Path));
    }
}
