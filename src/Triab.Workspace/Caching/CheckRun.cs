using System.Runtime.ExceptionServices;
using Triab.Analysis;
using Triab.Analysis.Caching;
using Triab.Checking;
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
    internal static CheckedProgram Read(BinaryReader input) => new(
        ResultCodec.Read(input),
        input.ReadAll(input.ReadString),
        input.ReadAll(() => new FileFailure(input.ReadString(), input.ReadString())),
        input.ReadInt(),
        input.ReadAll(() => new IdleModel(input.ReadString(), input.ReadBoolean())));

    internal void Write(BinaryWriter output)
    {
        ResultCodec.Write(output, Result);
        output.WriteAll(Sources, output.Write);
        output.WriteAll(Failures, failure =>
        {
            output.Write(failure.Path);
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
/// Compiles and analyses a plan. If every unit has the IR that it had in an earlier run, that run's result is the answer.
/// </summary>
public sealed class CheckRun(Loader loader, InputPlan plan, CheckOptions options, CancellationToken cancellation)
{
    private readonly IReadOnlyList<Unit> _units = plan.Units;
    private readonly IByteStore? _store = loader.Options.Cache;
    private readonly UnitCache? _cache = loader.Options.Cache is { } store ? new UnitCache(loader, store) : null;
    private readonly UnitText?[] _texts = new UnitText?[plan.Units.Count];
    private readonly ExceptionDispatchInfo?[] _faults = new ExceptionDispatchInfo?[plan.Units.Count];
    private CheckedProgram? _earlier;
    private LoadedProgram? _program;

    /// <summary>The first step.</summary>
    /// <returns>True if the whole result was found in the cache.</returns>
    public bool Compile(Action<int, int>? progress)
    {
        if (_cache is not null)
        {
            loader.ForEach(_units, progress, index => Fetch(index, _cache.Find));
            _earlier = InternalFaults.AreObserved ? null : BinaryFormat.Decode(_store!.Read(Key()), CheckedProgram.Read);
        }

        if (_earlier is null)
        {
            Load(progress);
        }

        return _earlier is not null;
    }

    /// <summary>The modules, which a result from the cache did not need.</summary>
    public LoadedProgram Load(Action<int, int>? progress) => _program ??= loader.LoadEach(plan, progress, _cache is null ? null : Read);

    public CheckedProgram Analyse(Action<int, int>? progress)
    {
        if (_earlier is not null)
        {
            return _earlier;
        }

        LoadedProgram program = Load(progress: null);
        WatchedStore? store = _store is null ? null : new WatchedStore(_store);
        CheckResult result = Checker.Check(program.Modules, options, progress, cancellation, store);
        if (result.Faults.Count > 0 && store is { HasAnswered: true })
        {
            // An entry can be well formed and yet make no sense. Analysing afresh tells, and replaces it.
            store.IsSilenced = true;
            result = Checker.Check(program.Modules, options, progress, cancellation, store);
        }

        var done = new CheckedProgram(
            result with { Faults = [.. program.Modules.SelectMany(module => module.Faults).Concat(result.Faults).Distinct()] },
            [.. AnalysedSources.PathsIn(program.Modules)],
            program.Failures,
            program.Units.DistinctBy(unit => unit.Path).Count(),
            [.. IdleModel.Among(options.Models, program.Modules)]);
        _store?.Write(Key(), BinaryFormat.Encode(done.Write));
        return done;
    }

    private void Fetch(int index, Func<Unit, UnitText> fetch)
    {
        try
        {
            _texts[index] = fetch(_units[index]);
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            _faults[index] = ExceptionDispatchInfo.Capture(fault);
        }
    }

    private Module Read(int index)
    {
        if (_texts[index] is UnitText found)
        {
            Fetch(index, unit => _cache!.WithText(unit, found));
        }

        _faults[index]?.Throw();
        UnitText text = _texts[index]!;
        _texts[index] = text with { Text = null };
        return Loader.Parse(_units[index], text.Text!.Value);
    }

    /// <summary>Messages name files from the current directory, so that is an input too.</summary>
    private string Key() => string.Join('\0', (IEnumerable<string>)
    [
        "run", Environment.CurrentDirectory, ResultCodec.KeyOf(options),
        .. plan.Failures.Select(failure => $"{failure}"),
        .. _units.Select((unit, index) => $"{unit.Path}\0{unit.Kind}\0{_faults[index]?.SourceException.Message ?? _texts[index]!.Hash}"),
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
