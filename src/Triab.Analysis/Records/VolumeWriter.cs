using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>Writes a <see cref="Volume"/>.</summary>
/// <param name="symbols">All those of the module.</param>
/// <param name="types">Gets the types that are mentioned.</param>
internal sealed class VolumeWriter(Numbering<Symbol> symbols, Numbering<SourceType> types, Checkout checkout) : IrWriter
{
    private readonly Numbering<string> _names = new();
    private readonly Dictionary<SourceFile, long> _files = new(ReferenceEqualityComparer.Instance);
    private SourceLocation _last;

    /// <summary>Starts a part that can be read by itself, and gives its position.</summary>
    public int BeginPart()
    {
        _last = default;
        return Position;
    }

    public override void WriteSymbol(Symbol? symbol) => this.WriteNumber(
        symbol is null ? -1 : symbols.Find(symbol) ?? throw new InvalidOperationException($"{symbol} is not among the module's symbols"));

    public override void WriteName(string? name) => this.WriteNumber(name is null ? -1 : _names.NumberOf(name));

    public override void WriteSourceType(SourceType? type) => this.WriteNumber(type is null ? -1 : types.NumberOf(type));

    /// <summary>Most places are in the file of the one before, and a few lines from it.</summary>
    public override void WriteLocation(SourceLocation location)
    {
        bool changesFile = !ReferenceEquals(location.File, _last.File);
        this.WriteNumbers((((long)location.Line - _last.Line) << 1) | (changesFile ? 1L : 0L), location.Column);
        this.WriteNumbers(changesFile ? [NumberOf(location.File)] : []);
        _last = location;
    }

    /// <summary>Gives the position of a table of positions, any of which can be read alone.</summary>
    public int WriteTable(List<int> positions)
    {
        int start = Position;
        positions.ForEach(Write);
        return start;
    }

    /// <param name="start">The position that <see cref="Volume.Start"/> gives back.</param>
    public byte[] Finish(int start)
    {
        List<int> positions = [];
        foreach (string name in _names.Items)
        {
            positions.Add(Position);
            Write(name);
        }

        int names = WriteTable(positions);
        WriteTable([start, names, positions.Count]);
        return Written.ToArray();
    }

    private long NumberOf(SourceFile? file)
    {
        if (file is not null && !_files.ContainsKey(file))
        {
            _files[file] = (2L * _names.NumberOf(checkout.Portable(file.Path))) + (file.IsSystem ? 1 : 0);
        }

        return file is null ? -1 : _files[file];
    }
}
