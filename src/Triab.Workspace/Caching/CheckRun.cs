using System.Runtime.ExceptionServices;
using Triab.Analysis;
using Triab.Analysis.Caching;
using Triab.Analysis.Records;
using Triab.Checking;
using Triab.Checking.Summaries;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Workspace;

/// <summary>All that a report needs from a run, with no IR.</summary>
/// <param name="Result">Its faults include those of reading the modules.</param>
/// <param name="Sources">The user's files that define functions.</param>
public sealed record CheckedProgram(
    CheckResult Result, IReadOnlyList<string> Sources, IReadOnlyList<FileFailure> Failures, int FilesAnalysed,
    IReadOnlyList<IdleModel> IdleModels)
{
    internal static CheckedProgram Read(BinaryReader input, Checkout checkout) => new(
        ResultCodec.Read(input, checkout),
        input.ReadAll(() => checkout.Local(input.ReadString())),
        input.ReadAll(() => new FileFailure(checkout.Local(input.ReadString()), input.ReadString())),
        input.ReadInt(),
        input.ReadAll(() => new IdleModel(input.ReadString(), input.ReadBoolean())));

    internal void Write(BinaryWriter output, Checkout checkout)
    {
        ResultCodec.Write(output, Result, checkout);
        output.WriteAll(Sources, path => output.Write(checkout.Portable(path)));
        output.WriteAll(Failures, failure =>
        {
            output.Write(checkout.Portable(failure.Path));
            output.Write(failure.Message);
        });
        output.WriteNumber(FilesAnalysed);
        output.WriteAll(IdleModels, model =>
        {
            output.Write(model.Message);
            output.Write(model.IsUnused);
        });
    }
}

/// <summary>
/// Compiles and analyses a plan. If every unit has the record that it had in an earlier run, that run's result is the answer.
/// </summary>
public sealed class CheckRun
{
    private readonly Loader _loader;
    private readonly InputPlan _plan;
    private readonly CheckOptions _options;
    private readonly CancellationToken _cancellation;
    private readonly Checkout _checkout;
    private readonly Unit[] _units;
    private readonly IByteStore? _store;
    private readonly UnitCache _cache;
    private readonly UnitRecord?[] _records;
    private readonly StoredModule?[] _modules;
    private readonly ExceptionDispatchInfo?[] _faults;
    private readonly List<Module> _followed = [];
    private CheckedProgram? _earlier;
    private LoadedProgram? _program;

    public CheckRun(Loader loader, InputPlan plan, CheckOptions options, CancellationToken cancellation)
    {
        (_loader, _plan, _options, _cancellation, _store) = (loader, plan, options, cancellation, loader.Options.Cache);

        // Clang cannot be told of a root with an equals sign in it.
        _checkout = plan.Root is ['/', _, ..] root && !root.Contains('=') ? new Checkout(root) : Checkout.None;
        _units = [.. plan.Units.Select(unit => unit with { CheckedIn = _checkout })];
        _cache = new UnitCache(loader, _store, _checkout);
        (_records, _modules) = (new UnitRecord?[_units.Length], new StoredModule?[_units.Length]);
        _faults = new ExceptionDispatchInfo?[_units.Length];
    }

    /// <summary>
    /// Takes over the modules of a finished run of the same plan, without looking at their files again. It comes before all else.
    /// </summary>
    /// <param name="edited">All the files that have changed since, with links resolved.</param>
    public void Follow(CheckRun earlier, IReadOnlyCollection<string> edited)
    {
        _loader.LearnFrom(earlier._loader);
        HashSet<string> names = [.. edited.Select(path => Path.GetFileName(path))];
        bool IsEdited(string file) => names.Contains(Path.GetFileName(file)) && edited.Contains(RealPath.Of(file));

        // An edited file that no unit is seen to read is a header of one whose inputs are unknown, or is reached by another name.
        string[][] inputs = [.. _units.Select((unit, index) => earlier._records[index]?.Files?.Value ?? [unit.Path])];
        bool areAllSeen = inputs.SelectMany(files => files).Where(IsEdited).Select(RealPath.Of).Distinct().Count() == edited.Count;
        bool areAllUnits = edited.All(_plan.Compiles);
        for (int index = 0; index < _units.Length && areAllSeen; index++)
        {
            if (!Array.Exists(inputs[index], IsEdited) && (areAllUnits || earlier._records[index]?.Files is not null))
            {
                (_records[index], _faults[index]) = (earlier._records[index], earlier._faults[index]);
                _modules[index] = earlier._modules[index];
                _followed.AddRange(_modules[index] is StoredModule stored ? [stored.Module] : []);
            }
        }
    }

    /// <summary>The first step.</summary>
    /// <returns>True if the whole result was found in the cache.</returns>
    public bool Compile(Action<int, int>? progress)
    {
        _loader.ForEach(_units, progress, Fetch);
        _earlier = _store is null || InternalFaults.AreObserved
            ? null
            : BinaryFormat.Decode(_store.Read(Key()), input => CheckedProgram.Read(input, _checkout));
        return _earlier is not null;
    }

    /// <summary>The modules, which a result from the cache did not need. Their bodies are read on demand.</summary>
    public LoadedProgram Load(Action<int, int>? progress) => _program ??= _loader.LoadEach(_plan, progress, Open);

    public CheckedProgram Analyse(Action<int, int>? progress) => Analyse(progress, showEarly: null);

    /// <param name="showEarly">Gets the findings of the units that were not taken over from an earlier run, if any were.</param>
    public CheckedProgram Analyse(Action<int, int>? progress, Action<List<Finding>>? showEarly)
    {
        if (_earlier is not null)
        {
            return _earlier;
        }

        LoadedProgram program = Load(progress: null);
        StoredModule[] modules = [.. _modules.OfType<StoredModule>()];
        WatchedStore? store = _store is null ? null : new WatchedStore(_store);
        Preview? preview = showEarly is null || _followed.Count == 0
            ? null
            : new Preview(modules.Select(stored => stored.Module).Except(_followed).ToHashSet(), showEarly);
        CheckResult result = Checker.Check(modules, _options, progress, _cancellation, store, preview: preview);
        if (store is { HasAnswered: true } && result.Faults.Except(program.Modules.SelectMany(module => module.Faults)).Any())
        {
            // An entry can be well formed and yet make no sense. Analysing afresh tells, and replaces it.
            store.IsSilenced = true;
            result = Checker.Check(modules, _options, progress, _cancellation, store);
        }

        var done = new CheckedProgram(
            result,
            [.. AnalysedSources.PathsIn(program.Modules)],
            program.Failures,
            program.Units.DistinctBy(unit => unit.Path).Count(),
            [.. IdleModel.Among(_options.Models, program.Modules)]);
        _store?.Write(Key(), BinaryFormat.Encode(output => done.Write(output, _checkout)));
        return done;
    }

    /// <inheritdoc cref="Checker.ContractsOf"/>
    public List<Contract> ContractsOf(string name, string path, CancellationToken cancellation)
    {
        Load(progress: null);
        StoredModule[] modules = [.. _modules.OfType<StoredModule>()];
        return Checker.ContractsOf(modules, _options, name, file => RealPath.Of(file) == path, _store, cancellation);
    }

    /// <summary>Only fills the cache with the records of one part of the units. Parts count from zero.</summary>
    public (int Units, int Failures) CompilePart(int part, int parts, Action<int, int>? progress)
    {
        // Units that other processes have seen to are not dealt out, so the work of one that was lost is shared.
        int[] own = [.. Enumerable.Range(0, _units.Length).Where(index => !HasOutcome(index)).Where((_, place) => place % parts == part)];
        _loader.ForEach(Array.ConvertAll(own, index => _units[index]), progress, place =>
        {
            Fetch(own[place]);
            _records[own[place]] = _records[own[place]] is UnitRecord record ? record with { Record = null } : null;
        });
        return (own.Length, own.Count(index => _faults[index] is not null));
    }

    /// <summary>Only fills the cache with a share of the functions' results.</summary>
    internal void Prepare(Share share)
    {
        CompilePart(share.Part, share.Parts, progress: null);
        Load(progress: null);
        Checker.Prepare([.. _modules.OfType<StoredModule>()], _options, share, _store!, _cancellation);
    }

    /// <summary>For each unit so far, the hash of its record or why it does not compile.</summary>
    internal byte[] SaveOutcomes()
    {
        bool IsKnown(int index) => _records[index] is not null || _faults[index]?.SourceException is InputException;
        return BinaryFormat.Encode(output => output.WriteAll([.. Enumerable.Range(0, _units.Length).Where(IsKnown)], index =>
        {
            output.Write(_units[index].Recipe);
            output.Write(_records[index] is not null);
            output.Write(_records[index]?.Hash ?? _faults[index]!.SourceException.Message);
        }));
    }

    /// <summary>Takes what <see cref="SaveOutcomes"/> gave in other processes of the same run, without looking at the files.</summary>
    internal void AdoptOutcomes(IEnumerable<byte[]?> saved)
    {
        ILookup<string, int> indices = Enumerable.Range(0, _units.Length).ToLookup(index => _units[index].Recipe);
        static (string, bool, string)[] Read(BinaryReader input) =>
            input.ReadAll(() => (input.ReadString(), input.ReadBoolean(), input.ReadString()));
        foreach ((string recipe, bool isCompiled, string text) in saved.SelectMany(bytes => BinaryFormat.Decode(bytes, Read) ?? []))
        {
            foreach (int index in indices[recipe])
            {
                _records[index] = isCompiled ? new UnitRecord(text, Record: null) : null;
                _faults[index] = isCompiled ? null : ExceptionDispatchInfo.Capture(new InputException(text));
            }
        }
    }

    private bool HasOutcome(int index) => _records[index] is not null || _faults[index] is not null;

    private void Fetch(int index)
    {
        try
        {
            _records[index] = HasOutcome(index) ? _records[index] : _cache.Find(_units[index]);
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            _faults[index] = ExceptionDispatchInfo.Capture(fault);
        }
    }

    private Module Open(int index)
    {
        Fetch(index);
        _faults[index]?.Throw();
        if (_modules[index] is StoredModule opened)
        {
            _cache.Keep(opened);
            return opened.Module;
        }

        try
        {
            (StoredModule module, string hash) = _cache.Open(_units[index], _records[index]!);
            (_modules[index], _records[index]) = (module, _records[index]! with { Hash = hash, Record = null });
            return module.Module;
        }
        catch (Exception fault)
        {
            // The run's key must show that the unit is missing.
            _faults[index] = ExceptionDispatchInfo.Capture(fault);
            throw;
        }
    }

    /// <summary>Messages name files from the current directory, so that is an input too.</summary>
    internal string Key() => string.Join('\0', (IEnumerable<string>)
    [
        "run", _checkout.Portable(Environment.CurrentDirectory), ResultCodec.KeyOf(_options),
        .. _plan.Failures.Select(failure => $"{_checkout.Portable(failure.Path)}\0{failure.Message}"),
        .. _units.Select((unit, index) =>
            $"{_checkout.Portable(unit.Path)}\0{unit.Kind}\0{_faults[index]?.SourceException.Message ?? _records[index]!.Hash}"),
    ]);

    private sealed class WatchedStore(IByteStore store) : IByteStore
    {
        public bool HasAnswered { get; private set; }

        public bool IsSilenced { get; set; }

        public byte[]? Read(string key)
        {
            byte[]? entry = IsSilenced ? null : store.Read(key);
            if (entry is not null)
            {
                HasAnswered = true;
            }

            return entry;
        }

        public void Write(string key, ReadOnlySpan<byte> bytes) => store.Write(key, bytes);
    }
}
