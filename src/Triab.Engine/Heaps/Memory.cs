using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>Byte-addressed memory on one path. Nothing here checks that an access is valid.</summary>
public sealed partial class Memory(Solver solver, Symbols symbols, Contents contents)
{
    private const int MostCells = 96;
    private const int LongestKnownString = 256;

    private readonly TermFactory _terms = solver.Terms;
    private readonly Dictionary<Term, MemoryObject> _untouched = [];

    public Contents Contents { get; } = contents;

    public Strings Strings { get; } = new(solver, symbols);

    private int PointerBytes => _terms.PointerBits / 8;

    /// <summary>Says what a block is on the paths that have not changed it.</summary>
    public void Declare(MemoryObject block) => _untouched[block.Base] = block;

    public MemoryObject ObjectAt(State state, Term address) => state.Objects.Find(address) ?? Untouched(address);

    public MemoryObject Untouched(Term address)
    {
        if (!_untouched.TryGetValue(address, out MemoryObject? block))
        {
            // A declaration may leave out a flexible array, so only a definition gives a size.
            long? size = address is Variable { Meaning: Global { IsDefined: true, Linkage: not Linkage.Weak } global }
                ? global.Bytes
                : null;
            _untouched[address] = block = new MemoryObject(address, address) { Size = size is > 0 ? _terms.Number(size.Value) : null };
        }

        return block;
    }

    public Address Resolve(State state, Term pointer)
    {
        Address address = Split(state, pointer);
        while (address.Base is not null && state.Objects.Find(address.Base)?.Alias is Term alias)
        {
            pointer = _terms.Add(_terms.Subtract(pointer, address.Base), alias);
            address = Split(state, pointer);
        }

        return address;
    }

    /// <summary>The atom of a sum that is the pointer, the rest being an index.</summary>
    public static Term? BaseOf(Term pointer)
    {
        if (pointer.Symbolic is not Sum sum)
        {
            return pointer.Symbolic;
        }

        Term best = sum;
        int bestRank = 0;
        foreach ((Term atom, long factor) in sum.Addends)
        {
            int rank = factor != 1 || atom is Variable { IsHandle: true } ? 0
                : atom is Variable { IsAddress: true } ? 3 : atom.IsPointer ? 2 : atom.Max == long.MaxValue ? 1 : 0;
            if (rank > bestRank)
            {
                (best, bestRank) = (atom, rank);
            }
        }

        return best;
    }

    /// <summary>The distance from the base.</summary>
    public Term OffsetOf(Address address) => _terms.Add(address.Index ?? _terms.Zero, address.Offset);

    /// <summary>A scalar of at most eight bytes, or else a bundle.</summary>
    public Term Read(State state, Address address, int bytes)
    {
        if (address.Base is null)
        {
            return _terms.Zero;
        }

        if (bytes > 8)
        {
            return ReadBundle(state, address, bytes);
        }

        MemoryObject block = ObjectAt(state, address.Base);
        int known = _terms.Count;
        Term value = address.Index is null ? Contents.Read(block, address.Offset, bytes) : ReadElement(state, block, address, bytes);
        if (value is not Content || value.Id < known)
        {
            NoteKnownRead(state, address.Base);
        }

        return value;
    }

    public void Write(State state, Address address, int bytes, Term value)
    {
        if (address.Base is null)
        {
            return;
        }

        Anchor(state, address.Base, value);
        if (value is Bundle || bytes > 8)
        {
            WriteBundle(state, address, bytes, value);
        }
        else if (address.Index is null)
        {
            WriteCell(state, address.Base, new Cell(address.Offset, bytes, value, IsSpan: false));
        }
        else
        {
            WriteElement(state, ObjectAt(state, address.Base), address, bytes, value);
        }
    }

    /// <summary>Notes that a value is stored in a block.</summary>
    public static void Anchor(State state, Term holder, Term value)
    {
        bool publishes = value.Sources.HasFlag(Sources.FreshAddress) && holder is not Variable { Sources: Sources.FreshAddress };
        state.Interference = state.Interference.AfterWrite(holder) with { HasPublished = state.Interference.HasPublished || publishes };
        if (value.Sources.HasFlag(Sources.FreshAddress) && BaseOf(value) is Variable { Role: VariableKind.Allocation } stored
            && state.Objects.Find(stored) is { IsAnchored: false } block
            && (holder is not Variable { Sources: Sources.FreshAddress } || state.Objects.Find(holder) is { IsAnchored: true }))
        {
            state.Put(block with { IsAnchored = true });
        }
    }

    /// <summary>A new block with the contents of an old one, as <c>realloc</c> makes. Nothing is moved from null.</summary>
    public MemoryObject Moved(State state, MemoryObject block, Address old)
    {
        if (old.Base is null || solver.ValuesOf(state.Condition, old.Base) == ValueSet.Of(0))
        {
            return block;
        }

        MemoryObject source = ObjectAt(state, old.Base);
        if (old.Index is not null || (old.Offset != 0 && source.Cells.Length + source.Elements.Length > 0))
        {
            Expose(state, old.Base, Exposure.ContentsEscaped);
            return block with { Backing = symbols.Next(VariableKind.Unknown, ValueSet.All) };
        }

        Exposure exposure = source.Exposure == Exposure.None || block.Exposure != Exposure.None ? block.Exposure : Exposure.ContentsEscaped;
        return block with
        {
            Backing = Contents.Advance(source.Backing, old.Offset),
            Cells = source.Cells,
            Elements = source.Elements,
            Exposure = exposure
        };
    }

    public void WriteCell(State state, Term address, Cell cell)
    {
        Anchor(state, address, cell.Value);
        MemoryObject block = ObjectAt(state, address);
        if (cell.Bytes <= 0 || block.Lifetime != Lifetime.Live)
        {
            return;
        }

        if (block.Cells.Length >= MostCells)
        {
            // Only a large table fills so many cells. Its first half becomes one unknown span.
            Forget(state, new Address(address, null, block.Cells[0].Offset), block.Cells[MostCells / 2].End - block.Cells[0].Offset);
            block = ObjectAt(state, address);
        }

        Element[] elements =
            block.Elements.Length == 0 ? [] : ElementsAfterWrite(state, block, new Address(address, null, cell.Offset), cell.Bytes);
        state.Put(ObjectAt(state, address) with { Cells = Contents.Replace(block.Cells, cell), Elements = elements });
    }

    /// <summary>Writes cells that are ordered and disjoint, with offsets that count from the target.</summary>
    public void Paste(State state, Address target, List<Cell> cells)
    {
        if (cells.Count < 2 || target.Index is not null || target.Base is null
            || ObjectAt(state, target.Base) is not { Elements: [], Lifetime: Lifetime.Live } block
            || block.Cells.Length + cells.Count > MostCells)
        {
            cells.ForEach(cell => Paste(state, target, cell));
            return;
        }

        state.Interference = state.Interference.AfterWrite(target.Base);
        state.Put(block with { Cells = Contents.Replace(block.Cells, cells, target.Offset) });
    }

    /// <summary>Sets a range to a source, as in a span.</summary>
    public void Fill(State state, Address address, Term bytes, Term source)
    {
        ValueSet lengths = solver.ValuesOf(state.Condition, bytes);
        if (address is { Base: Term start, Index: null, Offset: 0 } && ObjectAt(state, start) is var block
            && block.Size?.SameAs(bytes) == true)
        {
            state.Put(block with { Backing = source, Cells = [], Elements = [] });
        }
        else if (address is { Base: Term known, Index: null } && lengths.IsSingle)
        {
            WriteCell(state, known, new Cell(address.Offset, Math.Clamp(lengths.Min, 0, Cell.Endless), source, IsSpan: true));
        }
        else
        {
            Forget(state, address, LongestOf(lengths));
        }
    }

    /// <summary>The bytes of a range as cells from offset 0, for writing elsewhere with <see cref="Paste"/>.</summary>
    public List<Cell> Cut(State state, Address source, long bytes)
    {
        if (source.Base is null)
        {
            return [new Cell(0, bytes, symbols.Next(VariableKind.Forgotten, ValueSet.All), IsSpan: true)];
        }

        NoteKnownRead(state, source.Base);
        MemoryObject block = ObjectAt(state, source.Base);
        if (source.Index is null)
        {
            Array.ForEach(block.Elements, element => Escape(state, element.Value));
            return Contents.Pieces(block, source.Offset, source.Offset + bytes)
                .ConvertAll(cell => cell with { Offset = cell.Offset - source.Offset });
        }

        if (block.Cells.Length == 0 && block.Elements.Length == 0)
        {
            return [new Cell(0, bytes, SourceAt(block.Backing, OffsetOf(source)), IsSpan: true)];
        }

        Expose(state, source.Base, Exposure.ContentsEscaped);
        return Cut(state, default, bytes);
    }

    /// <summary>Writes a cell whose offset counts from the target.</summary>
    public void Paste(State state, Address target, Cell cell)
    {
        Address address = target with { Offset = target.Offset + cell.Offset };
        if (address is { Base: Term known, Index: null })
        {
            WriteCell(state, known, cell with { Offset = address.Offset });
        }
        else if (cell.Bytes <= 8)
        {
            Write(state, address, (int)cell.Bytes, Contents.ValueOf(cell));
        }
        else
        {
            Release(state, cell);
            Forget(state, address, cell.Bytes);
        }
    }

    /// <param name="limit">The most bytes that the target can take, for when the length is not known.</param>
    public void Copy(State state, Address target, Address source, Term bytes, long limit)
    {
        ValueSet lengths = solver.ValuesOf(state.Condition, bytes);
        if (lengths.IsSingle)
        {
            Paste(state, target, Cut(state, source, Math.Clamp(lengths.Min, 0, Cell.Endless)));
            return;
        }

        if (source.Base is not null)
        {
            Expose(state, source.Base, Exposure.ContentsEscaped);
        }

        Forget(state, target, Math.Min(limit, LongestOf(lengths)));
    }

    public Term StringLength(State state, Address address) =>
        KnownStringLength(state, address) ?? symbols.Next(VariableKind.Unknown, _terms.Content(_terms.Zero, 0).Range);

    /// <summary>Null if no term stands for it.</summary>
    public Term? KnownStringLength(State state, Address address)
    {
        if (address.Base is null)
        {
            return null;
        }

        NoteKnownRead(state, address.Base);
        MemoryObject block = ObjectAt(state, address.Base);
        int length = 0;
        while (address.Index is null && length < LongestKnownString && Contents.Read(block, address.Offset + length, 1) is Number next)
        {
            if (next.Constant == 0)
            {
                return _terms.Number(length);
            }

            length++;
        }

        if (length == 0 && Strings.LengthAt(state, block, OffsetOf(address)) is Term written)
        {
            return written;
        }

        bool unchanged = block.Elements.Length == 0 && address.Index is null;
        Cell rest = unchanged ? Contents.Pieces(block, address.Offset, Cell.Endless)[0] : default;
        return rest is { IsSpan: true, End: >= Cell.Endless } && !Contents.IsUniform(rest.Value) ? _terms.Content(rest.Value, 0) : null;
    }

    public static long LongestOf(ValueSet lengths) => lengths.Min < 0 ? Cell.Endless : Math.Min(lengths.Max, Cell.Endless);

    private static void NoteKnownRead(State state, Term block) =>
        state.Interference = state.Interference.AfterKnownRead(block, state.Doubts.HasFlag(Doubts.UnknownCode));

    private Term SourceAt(Term source, Term offset) => Contents.IsUniform(source) ? source : _terms.Add(source, offset);

    private Address Split(State state, Term pointer)
    {
        Term? start = BaseOf(pointer);
        if (start == pointer.Symbolic)
        {
            return new Address(start, null, pointer.Constant);
        }

        Term index = _terms.Subtract(pointer.Symbolic!, start!);
        ValueSet values = solver.ValuesOf(state.Condition, index);
        return values.IsSingle ? new Address(start, null, pointer.Constant + values.Min) : new Address(start, index, pointer.Constant);
    }

    private Bundle ReadBundle(State state, Address address, int bytes)
    {
        const int LargestBundle = 64;
        if (bytes > LargestBundle)
        {
            Expose(state, address.Base!, Exposure.ContentsEscaped);
            return _terms.Bundle([]);
        }

        List<Part> parts = [];
        for (int offset = 0; offset < bytes; offset += PointerBytes)
        {
            int size = Math.Min(PointerBytes, bytes - offset);
            parts.Add(new Part(offset, size, Read(state, address with { Offset = address.Offset + offset }, size)));
        }

        return _terms.Bundle([.. parts]);
    }

    private void WriteBundle(State state, Address address, int bytes, Term value)
    {
        if (value is Number { Constant: 0 } or Variable { Role: VariableKind.Undefined })
        {
            Fill(state, address, _terms.Number(bytes), value);
            return;
        }

        Fill(state, address, _terms.Number(bytes), symbols.Next(VariableKind.Unknown, ValueSet.All));
        foreach (Part part in value is Bundle bundle ? bundle.Parts : [])
        {
            Write(state, address with { Offset = address.Offset + part.Offset }, part.Bytes, part.Value);
        }
    }
}
