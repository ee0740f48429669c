using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Analysis.Programs;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Analysis.Merging;

/// <summary>
/// Makes one state that covers two. Values that differ become new variables, and the history keeps what each side had.
/// What cannot be covered is given up in the quiet direction: a block freed on one side is neither freed nor a leak.
/// </summary>
internal sealed class StateJoiner(Executor executor)
{
    /// <summary>Further values that differ are forgotten outright: the history does not say what they were.</summary>
    private const int MostBindings = 12;

    private readonly TermFactory _terms = executor.Terms;
    private readonly Memory _memory = executor.Memory;
    private readonly List<Binding> _bindings = [];
    private readonly List<Term> _lost = [];
    private readonly List<Cell> _lostCells = [];
    private readonly List<Cell> _cells = [];
    private readonly List<Difference<MemoryObject>> _differences = [];
    private State _left = new(0);
    private State _right = new(0);
    private Term? _base;
    private bool _onlyIfEqual;
    private bool _differs;
    private bool _forgot;

    /// <summary>True if the last join was refused only because it needed a clause.</summary>
    public bool DifferedOnlyInCondition { get; private set; }

    /// <summary>The join, if the two have the same live values and memory and their conditions have an exact disjunction.</summary>
    /// <param name="plainly">Refuses a disjunction that needs a clause.</param>
    public State? JoinEqual(State left, State right, LiveValue[] live, bool plainly) => Join(left, right, live, onlyIfEqual: true, plainly);

    public State Join(State left, State right, LiveValue[] live) => Join(left, right, live, onlyIfEqual: false, plainly: false)!;

    private State? Join(State left, State right, LiveValue[] live, bool onlyIfEqual, bool plainly)
    {
        (_left, _right, _onlyIfEqual, _differs) = (left, right, onlyIfEqual, false);
        DifferedOnlyInCondition = _forgot = false;
        _bindings.Clear();
        _lost.Clear();
        _lostCells.Clear();
        foreach (LiveValue value in onlyIfEqual ? live : [])
        {
            if (Common(left[value.Register], right[value.Register]) is null)
            {
                return null;
            }
        }

        State joined = left.Fork();
        foreach ((int register, Definition definition) in live)
        {
            if (left[register] != right[register])
            {
                joined[register] = JoinValues(left[register], right[register], definition.Type.Kind == TypeKind.Pointer);
            }
        }

        if (!JoinObjects(joined))
        {
            return null;
        }

        if (plainly && !executor.Solver.JoinsPlainly(left.Condition, right.Condition))
        {
            DifferedOnlyInCondition = true;
            return null;
        }

        joined.Exception =
            left.Exception is null || right.Exception is null ? left.Exception : JoinValues(left.Exception, right.Exception, true);
        joined.Condition = executor.Solver.Join(left.Condition, right.Condition, _bindings, out bool isExact);
        if (onlyIfEqual && (_differs || !isExact))
        {
            return null;
        }

        executor.Steps += 8 + (2 * _differences.Count);
        joined.History = left.History == right.History && _bindings.Count == 0
            ? left.History
            : new Junction(left.History, right.History, [.. _bindings]);
        joined.Doubts |= right.Doubts | (isExact && !_forgot && _lost.Count + _lostCells.Count == 0 ? Doubts.None : Doubts.Approximate);
        joined.AllocationFailed &= right.AllocationFailed;
        _lost.ForEach(value => Lose(joined, value));
        _lostCells.ForEach(cell => _memory.Release(joined, cell));
        return joined;
    }

    /// <summary>
    /// A pointer goes on under another name. Writes through that name go unseen, so a local block's contents are unknown.
    /// </summary>
    public void Lose(State state, Term value)
    {
        foreach (Term pointer in _memory.PointersIn(value))
        {
            if (pointer is Variable { Sources: Sources.FreshAddress } local
                && (local.Role == VariableKind.Stack || state.Objects.Find(local) is not null))
            {
                executor.Symbols.BeginVisit();
                _memory.Forget(state, new Address(local, null, 0), Cell.Endless);
            }

            _memory.Escape(state, pointer);
        }
    }

    /// <summary>One term that has the right value on both sides, if either of these does.</summary>
    private Term? Common(Term left, Term right)
    {
        if (left == right)
        {
            return left;
        }

        if (left is Number first && right is Number second)
        {
            return first.Constant != second.Constant ? null : Telling(second) > Telling(first) ? second : first;
        }

        if (left is not Number && right is not Number)
        {
            return null;
        }

        (Term number, State numberSide, Term other, State otherSide) =
            left is Number ? (left, _left, right, _right) : (right, _right, left, _left);
        if (other.UndefinedBits != 0)
        {
            return null;
        }

        // A null that a test found is not the null that the code assigned, so the assignment's origin is left behind.
        bool Holds(State side) => executor.Solver.ValuesOf(side.Condition, other) == number.Range;
        return Holds(numberSide) ? other : Holds(otherSide) ? number : null;
    }

    // Of two null pointers, keep the one whose origin would be reported.
    private static int Telling(Number number) =>
        number.Origin is not Event origin ? 0 : origin.Innermost.Kind == EventKind.AllocationFailed ? 3 : origin.IsSpeculative ? 1 : 2;

    private Term JoinValues(Term left, Term right, bool isPointer)
    {
        if (Common(left, right) is Term common)
        {
            return common;
        }

        _differs = true;
        if (_onlyIfEqual || left.UndefinedBits == -1 || right.UndefinedBits == -1)
        {
            return left.UndefinedBits == -1 ? right : left;
        }

        if (left is Bundle || right is Bundle)
        {
            return JoinBundles(left, right);
        }

        Term? start = Memory.BaseOf(left);
        if (start is { IsPointer: true } && start == Memory.BaseOf(right))
        {
            return _terms.Add(start, Bind(_terms.Subtract(left, start), _terms.Subtract(right, start)));
        }

        _lost.Add(left);
        _lost.Add(right);
        Variable variable = Bind(left, right);
        variable.IsPointer = isPointer || start?.IsPointer == true || Memory.BaseOf(right)?.IsPointer == true;
        return variable;
    }

    private Bundle JoinBundles(Term left, Term right)
    {
        if (left is not Bundle first || right is not Bundle second || first.Parts.Length != second.Parts.Length)
        {
            _lost.Add(left);
            _lost.Add(right);
            return _terms.Bundle([]);
        }

        Part[] parts = first.Parts.ToArray();
        for (int index = 0; index < parts.Length; index++)
        {
            parts[index] = parts[index] with { Value = JoinValues(parts[index].Value, second.Parts[index].Value, isPointer: false) };
        }

        return _terms.Bundle(parts);
    }

    private Variable Bind(Term left, Term right)
    {
        foreach (Binding binding in _bindings)
        {
            if (binding.Left.SameAs(left) && binding.Right.SameAs(right))
            {
                return binding.Variable;
            }
        }

        Variable variable =
            _terms.Fresh(VariableKind.Forgotten, ValueSet.Between(Math.Min(left.Min, right.Min), Math.Max(left.Max, right.Max)));
        _forgot |= _bindings.Count == MostBindings;
        if (!_forgot)
        {
            _bindings.Add(new Binding(variable, left, right));
        }

        return variable;
    }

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
            _lostCells.AddRange(either.Cells.Where(cell => cell.Value.Slope is { IsPointer: true } or Sum));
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
            return freed.Exposure == exposure ? freed : freed with { Exposure = exposure };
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

    /// <summary>True if the pointer is null on a side, or is read through one that is. What happens to its block is then moot.</summary>
    private bool IsThroughNull(State side, Term pointer)
    {
        for (Term? step = pointer; step is not (null or Variable { IsAddress: true }); step = step is Content inner
            ? Memory.BaseOf(inner.Address)
            : null)
        {
            if (executor.IsNull(side, step))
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
        executor.Steps += (left.Cells.Length + right.Cells.Length) / 8;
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
                && last.Value.Slope == cell.Value.Slope
                && cell.Value.Slope == blank && blank is not null)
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

        cells.RemoveAll(cell => !sameBacking && cell.IsSpan && cell.Value.Slope == backing);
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
        if (_left.AllocationFailed && _right.AllocationFailed && !_onlyIfEqual && left.IsSpan != right.IsSpan
            && (left.IsSpan ? second : first) is Number { Constant: 1 })
        {
            // An allocator that sets a flag when it fails is taken to set it always, as its callers take it.
            _differs = _forgot = true;
            return left.IsSpan ? right : left;
        }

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
                ? cell.Value.Slope != _base && cell.Value.Sources == Sources.Input
                : cell.Value.Slope is { IsPointer: true } or Sum)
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
