using System.Buffers.Binary;
using System.Collections.Concurrent;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>Saved parts of one module, each read by its position, and the texts that they share. Any thread may read it.</summary>
internal sealed class Volume
{
    private const int TrailerWords = 3;

    private readonly int _nameTable;
    private readonly string?[] _names;
    private readonly ConcurrentDictionary<long, SourceFile> _files = new(concurrencyLevel: 1, capacity: 7);

    public Volume(byte[] bytes, StoredModule module)
    {
        (Bytes, Module) = (bytes, module);
        int trailer = bytes.Length - (TrailerWords * sizeof(int));
        (Start, _nameTable, _names) = (Entry(trailer, 0), Entry(trailer, 1), new string?[Entry(trailer, 2)]);
    }

    public byte[] Bytes { get; }

    public StoredModule Module { get; }

    public int Start { get; }

    public int Entry(int table, int index) => BinaryPrimitives.ReadInt32LittleEndian(Bytes.AsSpan(table + (index * sizeof(int))));

    public VolumeReader At(int position) => new(this, position);

    public string NameOf(int number)
    {
        if (_names[number] is null)
        {
            using VolumeReader input = At(Entry(_nameTable, number));
            _names[number] = input.ReadString();
        }

        return _names[number]!;
    }

    public SourceFile FileOf(long number) => _files.GetOrAdd(
        number, static (key, self) => new SourceFile(self.Module.Checkout.Local(self.NameOf((int)(key / 2))), key % 2 == 1), this);
}

/// <summary>Reads what <see cref="VolumeWriter"/> wrote. The bytes are known by their hash, so it does not look for damage.</summary>
internal sealed class VolumeReader(Volume volume, int position)
    : FactReader(new MemoryStream(volume.Bytes, position, volume.Bytes.Length - position, writable: false))
{
    private SourceLocation _last;

    public override Symbol? ReadOptionalSymbol() => this.ReadInt() is >= 0 and int number ? volume.Module.SymbolAt(number) : null;

    public override string? ReadOptionalName() => this.ReadInt() is >= 0 and int number ? volume.NameOf(number) : null;

    public long? ReadOptional() => ReadBoolean() ? this.ReadNumber() : null;

    /// <param name="lasts">True if what gets the type stays in memory when bodies are dropped.</param>
    public SourceType? ReadSourceType(bool lasts = false) =>
        this.ReadInt() is >= 0 and int number ? volume.Module.TypeAt(number, lasts) : null;

    public SourceLocation ReadLocation()
    {
        (long step, int column) = (this.ReadNumber(), this.ReadInt());
        SourceFile? file = (step & 1) == 0 ? _last.File : this.ReadNumber() is >= 0 and long number ? volume.FileOf(number) : null;
        return _last = new SourceLocation(file, (int)(_last.Line + (step >> 1)), column);
    }

    public SourceVariable ReadVariable(bool lasts = false) => new(ReadName(), ReadLocation(), ReadSourceType(lasts));

    public Value ReadLiteral()
    {
        IrType type = ReadType();
        return (LiteralKind)this.ReadNumber() switch
        {
            LiteralKind.Constant => new Constant(type, this.ReadNumber()),
            LiteralKind.Opaque => new OpaqueConstant(type, ReadName()),
            LiteralKind.Address => StoredSymbol.Of(ReadSymbol<Symbol>()).AddressAt(type, this.ReadNumber()),
            _ => new Undefined(type, variable: null),
        };
    }
}
