using System.IO.Hashing;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>All that checking needs of one file. It is a function of the file's IR alone, and holds no path of the checkout.</summary>
/// <param name="Index">What linking reads: the symbols, their facts and their hashes, and the hash of the code.</param>
/// <param name="Code">The bodies and declared types, compressed.</param>
public sealed record ModuleRecord(byte[] Index, byte[] Code)
{
    public static string HashOf(ReadOnlySpan<byte> bytes) => $"{XxHash128.HashToUInt128(bytes):x32}";

    /// <param name="module">In SSA form. A function that cannot be saved becomes a declaration, and the module records why.</param>
    public static ModuleRecord Of(Module module, Checkout checkout)
    {
        var symbols = new Numbering<Symbol>();
        module.Functions.ForEach(function => symbols.NumberOf(function));
        module.Globals.ForEach(global => symbols.NumberOf(global));
        var types = new Numbering<SourceType>();
        using var index = new VolumeWriter(symbols, types, checkout);
        using var code = new VolumeWriter(symbols, types, checkout);
        List<SymbolPlaces> places = symbols.Items.ConvertAll(symbol => WriteParts(symbol, index, code));
        StaticVariables.Mark(module);
        int facts = index.BeginPart();
        ModuleFacts.Of(module).Write(index);

        // The heads are saved last, with hashes that need all the types. So their own types are gathered by a dry run.
        using var heads = new VolumeWriter(symbols, types, checkout);
        symbols.Items.ForEach(symbol => SymbolCodec.WriteHead(heads, symbol));
        byte[] packed = Compression.Compress(code.Finish(StoredType.WriteAll(code, types)));
        var prints = new ModulePrints(module, symbols, new TypePrints(types), checkout);
        void WriteSymbol(Symbol symbol)
        {
            index.WriteName(symbol.Name);
            SymbolCodec.WriteHead(index, symbol);
            index.WriteName(symbol.SourceName);
            index.Write(symbol.IsDefined);
            places[symbols.NumberOf(symbol)].Write(index);
            prints.Of(symbol).Write(index);
        }

        int start = index.BeginPart();
        index.Write(HashOf(packed));
        index.WriteNumber(facts);
        SymbolCodec.WriteTarget(index, module);
        index.WriteAll(module.Faults, fault =>
        {
            index.WriteName(fault.Function);
            index.WriteLocation(fault.Location);
            index.WriteName(fault.Message);
        });
        index.WriteAll(module.Functions, WriteSymbol);
        index.WriteAll(module.Globals, WriteSymbol);
        return new ModuleRecord(index.Finish(start), packed);
    }

    private static SymbolPlaces WriteParts(Symbol symbol, VolumeWriter index, VolumeWriter code)
    {
        int details = index.BeginPart();
        SymbolCodec.WriteDetails(index, symbol);
        if (symbol is not Function function)
        {
            return new SymbolPlaces(details, 0, 0, 0, 0);
        }

        (int facts, int body) = function.IsDefined ? (index.BeginPart(), code.BeginPart()) : (0, 0);
        if (function.IsDefined)
        {
            FaultBarrier.Run(function, "saving", () =>
            {
                new BodyWriter(code, function).Write();
                FunctionFacts.Of(function).Write(index);
            });
        }

        return new SymbolPlaces(details, facts, body, function.DefinitionCount, function.Blocks.Count);
    }
}
