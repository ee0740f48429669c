using System.Runtime.CompilerServices;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>
/// A module that has only its symbols' heads in memory, and reads the rest from its record on demand. It knows nothing of other
/// modules, so a resident process may link it again and again, in one check at a time.
/// </summary>
public sealed class StoredModule
{
    // What the objects take, as measured. Code counts for the types that are decoded from it too.
    private const int BytesPerDefinition = 200;
    private const int BytesPerCodeByte = 2;

    private readonly Func<byte[]> _readCode;
    private readonly Dictionary<int, StoredType> _types = [];
    private readonly Lock _loading = new();
    private readonly int _factsAt;
    private ModuleFacts? _facts;
    private Volume? _code;

    /// <param name="index">See <see cref="ModuleRecord.Index"/>.</param>
    /// <param name="readCode">Gives <see cref="ModuleRecord.Code"/>, whenever it is needed.</param>
    /// <param name="name">The path of the file that it was made from, in this checkout.</param>
    public StoredModule(byte[] index, Func<byte[]> readCode, string name, Checkout checkout)
    {
        (_readCode, Checkout) = (readCode, checkout);
        Index = new Volume(index, this);
        using VolumeReader input = Index.At(Index.Start);
        (CodeHash, _factsAt, Module) = (input.ReadString(), input.ReadInt(), SymbolCodec.ReadTarget(input, name));
        Module.Faults.AddRange(input.ReadAll(() => new FunctionFault(input.ReadName(), input.ReadLocation(), input.ReadName())));
        Module.Functions.AddRange(input.ReadAll(() => ReadSymbol(input, SymbolCodec.ReadFunction)));
        Module.Globals.AddRange(input.ReadAll(() => ReadSymbol(input, SymbolCodec.ReadGlobal)));
    }

    public Module Module { get; }

    public Checkout Checkout { get; }

    /// <summary>The <see cref="ModuleRecord.HashOf"/> of its code.</summary>
    public string CodeHash { get; }

    internal Volume Index { get; }

    internal Volume Code => _code ?? LoadCode();

    /// <summary>Counts the bytes that loading takes.</summary>
    internal StrongBox<long> Meter { get; set; } = new();

    internal ModuleFacts Facts
    {
        get
        {
            if (_facts is null)
            {
                using VolumeReader input = Index.At(_factsAt);
                _facts = ModuleFacts.Read(input);
            }

            return _facts;
        }
    }

    /// <param name="module">In SSA form.</param>
    public static StoredModule Of(Module module)
    {
        var record = ModuleRecord.Of(module, Checkout.None);
        return new StoredModule(record.Index, () => record.Code, module.Name, Checkout.None);
    }

    internal Symbol SymbolAt(int number) =>
        number < Module.Functions.Count ? Module.Functions[number] : Module.Globals[number - Module.Functions.Count];

    internal StoredType TypeAt(int number, bool lasts)
    {
        lock (_types)
        {
            StoredType type = _types.GetValueOrDefault(number) ?? (_types[number] = new StoredType(this, number));
            type.Lasts |= lasts;
            return type;
        }
    }

    internal void CountBody(int definitions) => Interlocked.Add(ref Meter.Value, (long)BytesPerDefinition * definitions);

    /// <summary>Nothing may be using a body, or hold on to a part of one: reading it again makes other objects.</summary>
    internal void DropCode()
    {
        if (_code is null)
        {
            return;
        }

        _code = null;
        Module.Functions.ForEach(function => function.DropBody());
        foreach ((int number, StoredType type) in _types)
        {
            type.Forget();
            if (!type.Lasts)
            {
                _types.Remove(number);
            }
        }

        _types.TrimExcess();
    }

    private T ReadSymbol<T>(VolumeReader input, Func<VolumeReader, Module, string, T> readHead) where T : Symbol
    {
        T symbol = readHead(input, Module, input.ReadName());
        (symbol.SourceName, bool isDefined, var places) = (input.ReadName(), input.ReadBoolean(), SymbolPlaces.Read(input));
        symbol.Defer(new StoredSymbol(this, symbol, places, SymbolPrints.Read(input)), isDefined, places.Definitions);
        return symbol;
    }

    private Volume LoadCode()
    {
        lock (_loading)
        {
            if (_code is null)
            {
                byte[] bytes = Compression.Expand(_readCode()) ?? throw new InvalidDataException("a module's code is damaged");
                Interlocked.Add(ref Meter.Value, (long)BytesPerCodeByte * bytes.Length);
                _code = new Volume(bytes, this);
            }

            return _code;
        }
    }
}
