using System.Numerics;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

// Accesses at a symbolic index. A value that such an access may or may not hit is forgotten, and what it pointed at escapes.
public sealed partial class Memory
{
    public const int MostElements = 8;

    private (Term? From, Term? To, Term Distance) _lastDistance;

    private Term ReadElement(State state, MemoryObject block, Address address, int bytes)
    {
        foreach (Element element in block.Elements)
        {
            if (element.Index == address.Index && element.Offset == address.Offset && element.Bytes == bytes)
            {
                return element.Value;
            }
        }

        (long start, long end) = ExtentOf(state, address, bytes);
        bool mixed = false;
        foreach (Element element in block.Elements.Where(element => element.IsWritten && MayOverlap(state, element, address, bytes)))
        {
            Escape(state, element.Value);
            mixed = true;
        }

        Cell? covering = null;
        foreach (Cell cell in CellsHit(block, address, bytes, start, end))
        {
            bool covers = cell.IsSpan && cell.Offset <= Math.Max(start, 0) && cell.End >= Math.Min(end, Cell.Endless);
            covering = covers ? cell : covering;
            mixed |= !covers;
            if (!covers)
            {
                Release(state, cell);
            }
        }

        if (!mixed)
        {
            Term source = covering is Cell span ? Contents.Advance(span.Value, -span.Offset) : block.Backing;
            return Contents.ReadSource(SourceAt(source, OffsetOf(address)), bytes);
        }

        Term value = symbols.Next(VariableKind.Forgotten, ValueSet.OfWidth(8 * bytes));
        if (block.Elements.Length < MostElements && block.Lifetime == Lifetime.Live)
        {
            var kept = new Element(address.Index!, address.Offset, bytes, value, IsWritten: false);
            state.Put(ObjectAt(state, block.Base) with { Elements = [.. block.Elements, kept] });
        }

        return value;
    }

    private void WriteElement(State state, MemoryObject block, Address address, int bytes, Term value)
    {
        if (block.Lifetime != Lifetime.Live)
        {
            return;
        }

        (long start, long end) = ExtentOf(state, address, bytes);
        Element[] elements = ElementsAfterWrite(state, block, address, bytes);
        if (elements.Length >= MostElements)
        {
            Forget(state, address, bytes);
            elements = ObjectAt(state, block.Base).Elements;
        }

        // Unknown bytes stay as they are: forgetting them would part two reads of one field of one element.
        state.Doubts |= Doubts.Elements;
        Cell[] cells = ObjectAt(state, block.Base).Cells;
        foreach (Cell piece in Contents.Pieces(block, start, end))
        {
            if (piece.IsSpan ? Contents.IsUniform(piece.Value) : StrideHits(address, bytes, piece.Offset, piece.Bytes))
            {
                Release(state, piece);
                ValueSet range = ValueSet.OfWidth(piece.IsSpan ? 64 : 8 * (int)piece.Bytes);
                cells = Contents.Replace(cells, piece with { Value = symbols.Next(VariableKind.Forgotten, range) });
            }
        }

        var written = new Element(address.Index!, address.Offset, bytes, value, IsWritten: true);
        state.Put(ObjectAt(state, block.Base) with { Cells = cells, Elements = [.. elements, written] });
    }

    private Element[] ElementsAfterWrite(State state, MemoryObject block, Address address, long bytes)
    {
        List<Element> kept = [];
        foreach (Element element in block.Elements)
        {
            bool replaced = element.Index == address.Index && element.Offset == address.Offset && element.Bytes == bytes;
            if (!MayOverlap(state, element, address, bytes))
            {
                kept.Add(element);
            }
            else if (!replaced && element.IsWritten)
            {
                Escape(state, element.Value);
                kept.Add(element with { Value = symbols.Next(VariableKind.Forgotten, ValueSet.OfWidth(8 * element.Bytes)) });
            }
        }

        return [.. kept];
    }

    private static IEnumerable<Cell> CellsHit(MemoryObject block, Address address, int bytes, long start, long end) => block.Cells
        .Skip(Contents.FirstAfter(block.Cells, start))
        .TakeWhile(cell => cell.Offset < end)
        .Where(cell => StrideHits(address, bytes, cell.Offset, cell.Bytes));

    private bool MayOverlap(State state, Element element, Address address, long bytes)
    {
        long gap = element.Offset - address.Offset;
        if (element.Index == address.Index)
        {
            return gap < bytes && gap + element.Bytes > 0;
        }

        // The fields of one element share an index, so the same distance is asked for many times in a row.
        if (_lastDistance.From != element.Index || _lastDistance.To != address.Index)
        {
            _lastDistance = (element.Index, address.Index, _terms.Subtract(address.Index ?? _terms.Zero, element.Index));
        }

        Term distance = _lastDistance.Distance;
        return StrideHits(new Address(address.Base, distance.Symbolic, distance.Constant), bytes, gap, element.Bytes)
            && solver.ValuesOf(state.Condition, distance).Overlaps(ValueSet.Between(gap - bytes + 1, gap + element.Bytes - 1));
    }

    /// <summary>
    /// False if the index moves in steps that always miss the range, as one field of an array of structs misses the others.
    /// </summary>
    private static bool StrideHits(Address address, long bytes, long offset, long length)
    {
        long stride = 0;
        foreach (Addend addend in address.Index is Sum sum ? sum.Addends : [])
        {
            stride = (long)(BigInteger.GreatestCommonDivisor(stride, addend.Factor) % Cell.Endless);
        }

        if (stride <= 1)
        {
            return true;
        }

        long phase = (((offset - address.Offset) % stride) + stride) % stride;
        return phase < bytes || phase + length > stride;
    }

    /// <summary>The offsets that an access can touch, given that it stays inside its block.</summary>
    private (long Start, long End) ExtentOf(State state, Address address, long bytes)
    {
        ValueSet indices = address.Index is null ? ValueSet.Of(0) : solver.ValuesOf(state.Condition, address.Index);
        long start = Math.Clamp(indices.Min, -Cell.Endless, Cell.Endless) + address.Offset;
        long end = Math.Clamp(indices.Max, -Cell.Endless, Cell.Endless) + address.Offset + bytes;
        return (Math.Max(start, address.Base is Variable { IsAddress: true } ? 0 : -Cell.Endless), Math.Min(end, Cell.Endless));
    }
}
