using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Engine.Merging;

// The join of memory: block by block, and within a block stretch by stretch.
public sealed partial class StateJoiner
{
    private bool JoinObjects(State joined)
    {
        _differences.Clear();
        _left.Objects.Compare(_right.Objects, _differences);
        foreach ((Term address, MemoryObject? left, MemoryObject? right) in _differences)
        {
            MemoryObject? block = JoinObject(address, left?.Alias is null ? left : null, right?.Alias is null ? right : null);
            if (_onlyIfEqual && _differs)
            {
                return false;
            }

            if (!_onlyIfEqual && left?.Lifetime != right?.Lifetime)
            {
                NoteLostFree(left?.Lifetime == Lifetime.Freed ? left : right);
            }

            if (block is null)
            {
                joined.Remove(address);
            }
            else if (block != left)
            {
                joined.Put(block);
            }
        }

        return true;
    }

    private void NoteLostFree(MemoryObject? block)
    {
        if (block is { Lifetime: Lifetime.Freed, Ended: { IsSpeculative: false } freed } && _lostFrees.Add(freed.At))
        {
            LostFrees.Add(block);
        }
    }

    private MemoryObject? JoinObject(Term address, MemoryObject? left, MemoryObject? right)
    {
        if ((left ?? right) is not MemoryObject either)
        {
            return null;
        }

        if (either.IsAllocation && (left is null || right is null))
        {
            _differs |= either.IsOwned;
            return either.IsOwned ? either with { Exposure = Exposure.Escaped } : either;
        }

        if (!_onlyIfEqual && (left is null || right is null) && (address.Sources & (Sources.Unknown | Sources.Forgotten)) != 0)
        {
            // The other side most likely has no such pointer at all. Keeping these would make states grow with every call.
            _lostCells.AddRange(either.Cells.Where(cell => MayHoldResource(cell.Value)));
            _lost.AddRange(either.Elements.Select(element => element.Value));
            _forgot = true;
            return null;
        }

        left ??= _memory.Untouched(address);
        right ??= _memory.Untouched(address);
        if (left.Lifetime == Lifetime.OutOfScope || IsThroughNull(_right, address))
        {
            return left;
        }

        if (right.Lifetime == Lifetime.OutOfScope || IsThroughNull(_left, address))
        {
            return right;
        }

        Exposure exposure = left.Exposure > right.Exposure ? left.Exposure : right.Exposure;
        if (left.Lifetime != right.Lifetime)
        {
            _differs = true;
            _lost.Add(address);
            MemoryObject live = left.Lifetime == Lifetime.Live ? left : right;
            return live with { Exposure = exposure > Exposure.Escaped ? exposure : Exposure.Escaped };
        }

        if (left.Lifetime == Lifetime.Freed)
        {
            MemoryObject freed = left.Ended!.IsSpeculative ? right : left;
            string? family = left.Family == right.Family ? left.Family : null;
            return freed.Exposure == exposure && freed.Family == family ? freed : freed with { Exposure = exposure, Family = family };
        }

        _differs |= left.Exposure != right.Exposure && address is Variable && Math.Max((int)left.Exposure, (int)right.Exposure) > 1;
        Term? size = left.Size is null || right.Size is null ? null : Common(left.Size, right.Size);
        bool sameBacking = left.Backing.SameAs(right.Backing) || (left.Backing.UndefinedBits & right.Backing.UndefinedBits) == -1;
        _differs |= !sameBacking;
        if (_onlyIfEqual && _differs)
        {
            return left;
        }

        foreach (MemoryObject side in sameBacking || !left.IsAllocation ? [] : (ReadOnlySpan<MemoryObject>)[left, right])
        {
            _lostCells.Add(new Cell(0, 0, side.Backing, IsSpan: true));
        }

        _base = address;
        Term backing = sameBacking ? left.Backing : _terms.Fresh(VariableKind.Forgotten, ValueSet.All);
        Cell[] cells = JoinCells(left, right, sameBacking, backing);
        Element[] elements = JoinElements(left, right);
        return left with
        {
            Backing = backing,
            Cells = cells,
            Elements = elements,
            Exposure = exposure,
            Size = size,
            IsAnchored = left.IsAnchored && right.IsAnchored
        };
    }

    private static bool MayHoldResource(Term value) =>
        value.Symbolic is { IsPointer: true } or Sum or Variable { Role: VariableKind.Parameter };

    /// <summary>True if the pointer is null on a side, or is read through one that is. What happens to its block is then moot.</summary>
    private bool IsThroughNull(State side, Term pointer)
    {
        for (Term? step = pointer; step is not (null or Variable { IsAddress: true }); step = step is Content inner
            ? Memory.BaseOf(inner.Address)
            : null)
        {
            if (_executor.IsNull(side, step))
            {
                return true;
            }
        }

        return false;
    }

    private Cell[] JoinCells(MemoryObject left, MemoryObject right, bool sameBacking, Term backing)
    {
        if (left.Cells == right.Cells)
        {
            return left.Cells;
        }

        List<Cell> cells = _cells;
        cells.Clear();
        Term? blank = sameBacking ? null : backing;
        _executor.Steps += (left.Cells.Length + right.Cells.Length) / 8;
        int mine = 0;
        int theirs = 0;
        while ((mine < left.Cells.Length || theirs < right.Cells.Length) && !(_onlyIfEqual && _differs))
        {
            // The next stretch ends where either side's cells do.
            long done = cells.Count == 0 ? long.MinValue : cells[^1].End;
            Cell? first = mine < left.Cells.Length ? left.Cells[mine] : null;
            Cell? second = theirs < right.Cells.Length ? right.Cells[theirs] : null;
            long start = Math.Max(done, Math.Min(first?.Offset ?? long.MaxValue, second?.Offset ?? long.MaxValue));
            long end = Math.Min(NextEdge(first, start), NextEdge(second, start));
            Cell one = Stretch(left, first, start, end);
            Cell other = Stretch(right, second, start, end);
            Cell cell = JoinStretch(one, other, sameBacking) ?? Blank(one, other, ref blank);
            if (cell.IsSpan && cells.Count > 0 && cells[^1] is { IsSpan: true } last && last.End == start
                && last.Value.Symbolic == cell.Value.Symbolic
                && cell.Value.Symbolic == blank && blank is not null)
            {
                cells[^1] = last with { Bytes = end - last.Offset };
            }
            else
            {
                cells.Add(cell);
            }

            mine += first?.End <= end ? 1 : 0;
            theirs += second?.End <= end ? 1 : 0;
        }

        cells.RemoveAll(cell => !sameBacking && cell.IsSpan && cell.Value.Symbolic == backing);
        return [.. cells];
    }

    private static long NextEdge(Cell? cell, long start) =>
        cell is not Cell next ? long.MaxValue : next.Offset > start ? next.Offset : next.End;

    private Cell Stretch(MemoryObject block, Cell? cell, long start, long end) => cell?.Offset <= start
        ? _memory.Contents.Slice(cell.Value, start, end)
        : new Cell(start, end - start, _memory.Contents.Advance(block.Backing, start), IsSpan: true);

    /// <summary>
    /// Null if the stretch is not worth a variable: neither side holds a number or a pointer that a test could tell apart.
    /// </summary>
    private Cell? JoinStretch(Cell left, Cell right, bool sameBacking)
    {
        if (left.SameAs(right) && left.Value == right.Value)
        {
            return left;
        }

        if (left.Bytes > 8 || (sameBacking ? left.IsSpan && right.IsSpan : left.IsSpan || right.IsSpan))
        {
            return left.SameAs(right) ? left : null;
        }

        Term first = _memory.Contents.ValueOf(left);
        Term second = _memory.Contents.ValueOf(right);
        static bool IsVague(Term value) => value.Sources.HasFlag(Sources.Forgotten) && value is not Variable;
        bool worthKeeping = _bindings.Count < MostBindings && !IsVague(first) && !IsVague(second);
        Term? value = worthKeeping ? JoinValues(first, second, isPointer: false) : Common(first, second);
        return value is null ? null : new Cell(left.Offset, left.Bytes, value, IsSpan: false);
    }

    // All such stretches of one block share a source, so that neighbours become one span.
    private Cell Blank(Cell left, Cell right, ref Term? source)
    {
        _differs = _forgot = true;
        if (_onlyIfEqual)
        {
            return left;
        }

        foreach (Cell cell in (ReadOnlySpan<Cell>)[left, right])
        {
            if (cell.IsSpan
                ? cell.Value.Symbolic != _base && cell.Value.Sources == Sources.Input
                : MayHoldResource(cell.Value))
            {
                _lostCells.Add(cell);
            }
        }

        source ??= _terms.Fresh(VariableKind.Forgotten, ValueSet.All);
        return new Cell(left.Offset, left.Bytes, _terms.Add(source, left.Offset), IsSpan: true);
    }

    private Element[] JoinElements(MemoryObject left, MemoryObject right)
    {
        if (left.Elements == right.Elements)
        {
            return left.Elements;
        }

        List<Element> elements = [];
        foreach (Element element in left.Elements)
        {
            Term? other = ValueAt(right.Elements, element);
            if (other is not null && Common(element.Value, other) is Term common)
            {
                elements.Add(element with { Value = common });
            }
            else if (element.IsWritten)
            {
                elements.Add(Blank(element, other));
            }
        }

        foreach (Element element in right.Elements)
        {
            if (element.IsWritten && ValueAt(left.Elements, element) is null)
            {
                elements.Add(Blank(element, null));
            }
        }

        return [.. elements.Take(Memory.MostElements)];
    }

    private static Term? ValueAt(Element[] elements, Element place)
    {
        foreach (Element element in elements)
        {
            if (element.Index == place.Index && element.Offset == place.Offset && element.Bytes == place.Bytes)
            {
                return element.Value;
            }
        }

        return null;
    }

    private Element Blank(Element element, Term? other)
    {
        _differs = _forgot = true;
        if (_onlyIfEqual)
        {
            return element;
        }

        _lost.Add(element.Value);
        _lost.Add(other ?? element.Value);
        return element with { Value = _terms.Fresh(VariableKind.Forgotten, ValueSet.OfWidth(8 * element.Bytes)) };
    }
}
