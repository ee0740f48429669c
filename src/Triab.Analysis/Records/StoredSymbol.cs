using Triab.Facts;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>Where the parts of one symbol are saved, and the hashes that stand for them.</summary>
internal sealed class StoredSymbol(StoredModule module, Symbol symbol, SymbolPlaces places, SymbolPrints prints) : SymbolSource
{
    private FunctionFacts? _facts;
    private SymbolAddress? _address;

    public SymbolPrints Prints => prints;

    public int BlockCount => places.Blocks;

    public FunctionFacts Facts => _facts ??= Read(places.Facts, FunctionFacts.Read);

    public static StoredSymbol Of(Symbol symbol) => (StoredSymbol)symbol.Source!;

    /// <summary>A module's mentions of one symbol are one object, as the reader of its text made them.</summary>
    public SymbolAddress AddressAt(IrType type, long offset)
    {
        if (offset == 0 && _address is null)
        {
            Interlocked.CompareExchange(ref _address, new SymbolAddress(type, symbol, 0), null);
        }

        return offset == 0 && _address!.Type == type ? _address : new SymbolAddress(type, symbol, offset);
    }

    public override List<Parameter> ReadParameters() => Read(places.Details, SymbolCodec.ReadParameters);

    public override Initializer ReadInitializer() => Read(places.Details, SymbolCodec.ReadInitializer);

    public override List<Block> ReadBlocks()
    {
        using VolumeReader input = module.Code.At(places.Body);
        module.CountBody(places.Definitions);
        return new BodyReader(input, (Function)symbol).Read();
    }

    private T Read<T>(int position, Func<VolumeReader, T> read)
    {
        using VolumeReader input = module.Index.At(position);
        return read(input);
    }
}

/// <summary>The positions of a symbol's details and facts in the index and of its body in the code, with the body's size.</summary>
internal readonly record struct SymbolPlaces(int Details, int Facts, int Body, int Definitions, int Blocks)
{
    public static SymbolPlaces Read(BinaryReader input) =>
        new(input.ReadInt(), input.ReadInt(), input.ReadInt(), input.ReadInt(), input.ReadInt());

    public void Write(BinaryWriter output) => output.WriteNumbers(Details, Facts, Body, Definitions, Blocks);
}

/// <summary>Hashes of a symbol that depend on its own module alone. Only the last holds a line number.</summary>
/// <param name="Label">Tells it from the module's other symbols, and outlasts edits.</param>
/// <param name="Head">All of it but a function's body.</param>
/// <param name="Body">A function's instructions, with the heads and types that they name.</param>
/// <param name="Wording">All that a report could quote from a function: its body, and every declared type within its reach.</param>
/// <param name="CopyIdentity">See <see cref="IFactSource.CopyIdentityOf"/>.</param>
internal readonly record struct SymbolPrints(long Label, long Head, long Body, long Wording, long CopyIdentity)
{
    public static SymbolPrints Read(BinaryReader input) =>
        new(input.ReadInt64(), input.ReadInt64(), input.ReadNumber(), input.ReadNumber(), input.ReadNumber());

    public void Write(BinaryWriter output)
    {
        output.Write(Label);
        output.Write(Head);
        output.WriteNumbers(Body, Wording, CopyIdentity);
    }
}
