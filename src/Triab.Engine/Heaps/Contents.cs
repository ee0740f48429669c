using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>Reads and rewrites the bytes of one block at known offsets. It knows nothing of paths.</summary>
public sealed class Contents(TermFactory terms, Symbols symbols, bool isBigEndian)
{
    private readonly List<Cell> _merged = [];

    /// <summary>The index of the first cell that ends after the offset.</summary>
    public static int FirstAfter(Cell[] cells, long offset)
    {
        int low = 0;
        int high = cells.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = cells[middle].End <= offset ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>True for a source whose bytes are all alike: a fill, or undefined.</summary>
    public static bool IsUniform(Term source) => source is Number or Variable { Role: VariableKind.Undefined };

    public static Global? ConstantAt(Term? address) =>
        address is Variable { Meaning: Global { Initializer: not null } global } && (global.IsConstant || global.IsNeverWritten)
            ? global
            : null;

    public Term Advance(Term source, long bytes) => IsUniform(source) ? source : terms.Add(source, bytes);

    public Term Read(MemoryObject block, long offset, int bytes)
    {
        Cell[] cells = block.Cells;
        int first = FirstAfter(cells, offset);
        if (first == cells.Length || cells[first].Offset >= offset + bytes)
        {
            return ReadSource(Advance(block.Backing, offset), bytes);
        }

        if (cells[first].Offset <= offset && offset + bytes <= cells[first].End)
        {
            return ValueOf(Slice(cells[first], offset, offset + bytes));
        }

        Term packed = terms.Zero;
        foreach (Cell piece in Pieces(block, offset, offset + bytes))
        {
            long shift = 8 * (isBigEndian ? offset + bytes - piece.End : piece.Offset - offset);
            Term bits = terms.ZeroExtend(ValueOf(piece), 8 * (int)piece.Bytes);
            packed = terms.Apply(Operator.Or, packed, terms.Scale(bits, 1L << (int)shift));
        }

        return terms.Wrap(packed, 8 * bytes);
    }

    public Term ReadSource(Term source, int bytes)
    {
        if (IsUniform(source))
        {
            return terms.Wrap(source is Number { Constant: not 0 } fill
                ? terms.Number((fill.Constant & 0xFF) * 0x0101_0101_0101_0101)
                : source, 8 * bytes);
        }

        return (ConstantAt(source.Symbolic) is Global global ? ReadInitial(global, source.Constant, bytes) : null)
            ?? terms.Content(source, bytes);
    }

    /// <summary>The cells of a range, with spans for what the backing holds, so that they cover it exactly.</summary>
    public List<Cell> Pieces(MemoryObject block, long start, long end)
    {
        List<Cell> pieces = [];
        for (int index = FirstAfter(block.Cells, start); start < end; index++)
        {
            long next = index < block.Cells.Length ? Math.Min(block.Cells[index].Offset, end) : end;
            if (start < next)
            {
                pieces.Add(new Cell(start, next - start, Advance(block.Backing, start), IsSpan: true));
                start = next;
            }

            if (start < end)
            {
                pieces.Add(Slice(block.Cells[index], start, Math.Min(end, block.Cells[index].End)));
                start = pieces[^1].End;
            }
        }

        return pieces;
    }

    /// <summary>The cells with a new one in place of all that it overlaps.</summary>
    public Cell[] Replace(Cell[] cells, Cell written)
    {
        int first = FirstAfter(cells, written.Offset);
        int last = first;
        while (last < cells.Length && cells[last].Offset < written.End)
        {
            last++;
        }

        bool overlaps = last > first;
        ReadOnlySpan<Cell> before = overlaps && cells[first].Offset < written.Offset
            ? [Slice(cells[first], cells[first].Offset, written.Offset)]
            : [];
        ReadOnlySpan<Cell> after =
            overlaps && cells[last - 1].End > written.End ? [Slice(cells[last - 1], written.End, cells[last - 1].End)] : [];
        return [.. cells.AsSpan(0, first), .. before, written, .. after, .. cells.AsSpan(last)];
    }

    /// <summary>The same for several ordered, disjoint cells, each moved by a distance, in one pass.</summary>
    public Cell[] Replace(Cell[] cells, List<Cell> written, long distance)
    {
        _merged.Clear();
        int next = 0;
        long done = long.MinValue;
        for (int index = 0; index <= written.Count; index++)
        {
            long start = index < written.Count ? written[index].Offset + distance : long.MaxValue;
            for (; next < cells.Length && cells[next].Offset < start; next++)
            {
                (long from, long to) = (Math.Max(done, cells[next].Offset), Math.Min(start, cells[next].End));
                if (from < to)
                {
                    _merged.Add(Slice(cells[next], from, to));
                }

                if (cells[next].End > start)
                {
                    break;
                }
            }

            if (index < written.Count)
            {
                _merged.Add(written[index] with { Offset = start });
                done = start + written[index].Bytes;
            }
        }

        return [.. _merged];
    }

    public Term ValueOf(Cell cell) => cell.IsSpan ? ReadSource(cell.Value, (int)cell.Bytes) : cell.Value;

    public Cell Slice(Cell cell, long start, long end)
    {
        long skipped = start - cell.Offset;
        if (end - start == cell.Bytes)
        {
            return cell;
        }

        if (cell.IsSpan)
        {
            return new Cell(start, end - start, Advance(cell.Value, skipped), IsSpan: true);
        }

        int bytes = (int)(end - start);
        if (cell.Value is Content content && content.Bytes == cell.Bytes)
        {
            return new Cell(start, bytes, terms.Content(terms.Add(content.Address, skipped), bytes), IsSpan: false);
        }

        Term shifted = terms.Apply(Operator.LogicalShiftRight, cell.Value, terms.Number(8 * (isBigEndian ? cell.End - end : skipped)));
        return new Cell(start, bytes, terms.Wrap(shifted, 8 * bytes), IsSpan: false);
    }

    /// <summary>The value that a global starts with at an offset, or null if that is not a number or an address.</summary>
    public Term? ReadInitial(Global global, long offset, int bytes)
    {
        if (global.Initializer is not Initializer initializer || offset < 0 || offset + bytes > (global.Bytes ?? 0))
        {
            return null;
        }

        if (PatchAt(initializer.Patches, offset, bytes) is Patch patch)
        {
            bool whole = patch.Offset == offset && patch.Value.Type.Bytes == bytes;
            return whole && patch.Value is SymbolAddress address ? terms.Add(symbols.AddressOf(address.Symbol), address.Offset) : null;
        }

        ReadOnlySpan<byte> image = initializer.Bytes.Span;
        long value = 0;
        for (int index = 0; index < bytes; index++)
        {
            long position = offset + (isBigEndian ? index : bytes - 1 - index);
            value = (value << 8) | (position < image.Length ? image[(int)position] : 0L);
        }

        return terms.Wrap(terms.Number(value), 8 * bytes);
    }

    private static Patch? PatchAt(IReadOnlyList<Patch> patches, long offset, int bytes)
    {
        int low = 0;
        int high = patches.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = patches[middle].Offset + patches[middle].Value.Type.Bytes <= offset ? (middle + 1, high) : (low, middle);
        }

        return low < patches.Count && patches[low].Offset < offset + bytes ? patches[low] : null;
    }
}
