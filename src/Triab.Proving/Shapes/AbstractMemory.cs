using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Triples;

namespace Triab.Proving.Shapes;

/// <summary>Reads and writes, which have been found valid, in a state that holds summaries, runs and strings.</summary>
internal sealed class AbstractMemory(Exploration paths)
{
    private const int MostTableEntries = 1024;
    private const int MostCellsScanned = 16;
    private const int MostKeptReads = 80;

    private readonly Unfolding _unfolding = new(paths);

    /// <summary>A block's object is replaced at each write, so two reads of one object at one offset agree.</summary>
    private readonly Dictionary<(MemoryObject Block, Term Offset, int Bytes), Term> _reads = [];

    public ArrayRuns Arrays { get; } = new(paths);

    public Strings Strings { get; } = new(paths);

    private TermFactory Terms => paths.Terms;

    private Memory Memory => paths.Memory;

    /// <summary>
    /// The cases of a state in which the bytes of an access are in cells, if they can be, and none that is read is folded.
    /// </summary>
    /// <param name="split">Takes a small index one value at a time.</param>
    public List<State> Reveal(State state, Term pointer, Term bytes, Use use, Func<State, List<State>> split)
    {
        Address address = Memory.Resolve(state, pointer);
        if (paths.ValuesOf(state, bytes) is not { IsSingle: true, Min: long length })
        {
            return [state];
        }

        bool isOfPointer = use.At is Load { Type.Kind: TypeKind.Pointer } or Store { Stored.Type.Kind: TypeKind.Pointer }
            || (use.At is Call && length > 1 && PathNotes.Of(state).Steppings.GetValueOrDefault(address.Base!)?.Stride == length);
        List<State> cases = Arrays.Focus(state, address, length, isOfPointer, use.At) ?? (isOfPointer ? split(state) : [state]);
        return use.Kind == EventKind.Written ? cases :
        [
            .. cases.SelectMany(each => Locate(each, pointer, length) is { Index: null } place
                ? _unfolding.Unfold(each, place.Base!, place.Offset, length)
                : [each]),
        ];
    }

    public void Read(State state, Load load, Term pointer, List<State> results)
    {
        int bytes = load.Type.Bytes;
        Address place = Locate(state, pointer, bytes);
        MemoryObject block = Memory.ObjectAt(state, place.Base!);
        bool changesUnseen = load is { IsVolatile: true, IsAtomic: false }
            && (block.Base.Sources != Sources.FreshAddress || paths.Provenance.PlaceOf(block) is not null);
        Term value = changesUnseen ? paths.AnyValue(8 * bytes)
            : place.Index is null ? ReadCell(state, block, place.Offset, load)
            : ReadElement(state, block, Memory.OffsetOf(place), bytes);
        if (load.Type.Kind == TypeKind.Pointer && value.Symbolic is { IsLeaf: true } leaf)
        {
            leaf.IsPointer = true;
        }

        bool isLetter = bytes == 1 && !changesUnseen;
        foreach ((State each, Term read) in isLetter ? Strings.Read(state, Memory.Resolve(state, pointer), value, load) : [(state, value)])
        {
            paths.Executor.Set(each, load, load.Type.Bits < 8 * bytes && bytes <= 8 ? Terms.Wrap(read, load.Type.Bits) : read);
            results.Add(each);
        }
    }

    /// <summary>False if the path had to be given up, as in the other writes.</summary>
    public bool Write(State state, Term pointer, Term value, int bytes, bool isText, Instruction at)
    {
        bool isLetter = bytes == 1 && value.UndefinedBits == 0;
        ValueSet values = isLetter ? paths.ValuesOf(state, value) : ValueSet.All;
        var letters = new Letters(values == ValueSet.Of(0) ? Terms.Zero : null, IsDense: values == ValueSet.Of(0) || !values.Contains(0));
        Address? place = Prepare(state, pointer, Terms.Number(bytes), letters, isLetter && isText, at);
        if (place is { Index: null } known)
        {
            Memory.Write(state, known, bytes, value);
        }

        return place is not null;
    }

    public bool Copy(State state, Term target, Term source, Term bytes, Call at)
    {
        ValueSet lengths = paths.ValuesOf(state, bytes);
        Address from = lengths.IsSingle ? Locate(state, source, lengths.Min) : Memory.Resolve(state, source);
        List<Cell>? cells = from.Index is null && lengths.IsSingle ? Memory.Cut(state, from, lengths.Min) : null;
        Letters letters = Strings.LettersAt(state, Memory.Resolve(state, source), bytes);
        Address? place = Prepare(state, target, bytes, letters, isText: !lengths.IsSingle || letters.Zero is not null, at);
        if (place is { Index: null } known && lengths.IsSingle)
        {
            Memory.Paste(state, known, cells ?? [new Cell(0, lengths.Min, paths.AnyValue(64), IsSpan: true)]);
        }

        return place is not null;
    }

    /// <param name="source">As of a span.</param>
    public bool Fill(State state, Term target, Term source, Term bytes, Letters letters, Call at)
    {
        Address address = Memory.Resolve(state, target);
        MemoryObject block = Memory.ObjectAt(state, address.Base!);
        bool isWhole = address is { Index: null, Offset: 0 } && block.Size?.SameAs(bytes) == true;
        ValueSet lengths = paths.ValuesOf(state, bytes);
        Address? place = Prepare(state, target, bytes, letters, isText: source is not Number, at);
        if (place is { Index: null } known && ((isWhole && known == address) || lengths.IsSingle))
        {
            Memory.Fill(state, known, bytes, source);
        }

        return place is not null;
    }

    /// <summary>Hands what is known of a block to the one that replaces it. Null if its cells are still to be copied.</summary>
    public bool? Move(State state, Term old, Term successor, Call at)
    {
        PathNotes notes = PathNotes.Of(state);
        state.Notes = notes.With(successor, notes.Steppings.GetValueOrDefault(old));
        Strings.Move(state, old, Memory.ObjectAt(state, successor));
        if (!notes.Arrays.ContainsKey(old))
        {
            return null;
        }

        if (Arrays.Move(state, Memory.ObjectAt(state, old), Memory.ObjectAt(state, successor)))
        {
            return true;
        }

        if (Arrays.Drop(state, old))
        {
            return null;
        }

        paths.GiveUp(state, at, "an array of pointers may lose elements as it is resized");
        return false;
    }

    /// <summary>Starts a scope of a stack block afresh. False if it may have held a block.</summary>
    public bool Renew(State state, Term block)
    {
        bool isEmpty = !ArrayRuns.HoldBlocks(paths, state, block);
        state.Notes = PathNotes.Of(state).Without([block]);
        return isEmpty;
    }

    private Address Locate(State state, Term pointer, long bytes)
    {
        Address address = Memory.Resolve(state, pointer);
        return Arrays.Translate(state, address, bytes) ?? address;
    }

    /// <summary>Drops what a write outdates, and gives where its bytes are kept. Where that is not fixed, they are forgotten.</summary>
    private Address? Prepare(State state, Term pointer, Term bytes, Letters letters, bool isText, Instruction at)
    {
        Address address = Memory.Resolve(state, pointer);
        ValueSet lengths = paths.ValuesOf(state, bytes);
        Address? element = lengths.IsSingle ? Arrays.Translate(state, address, lengths.Min) : null;
        if (element is null && !Arrays.Yield(state, address, bytes))
        {
            paths.GiveUp(state, at, "a write to an array of pointers may lose a block");
            return null;
        }

        Strings.Write(state, address, bytes, letters, isText && element is null);
        if (element is null && (address.Index is not null || !lengths.IsSingle))
        {
            // Sharp bounds spare the fields beside an array.
            bool hasFields = Array.Exists(Memory.ObjectAt(state, address.Base!).Cells, cell => !cell.IsSpan && cell.Bytes > 1);
            Term end = Terms.Add(Memory.OffsetOf(address), bytes);
            ValueSet Bounds(Term term) =>
                hasFields && term is not Number ? paths.Inequalities.Sharpen(state, term) : paths.ValuesOf(state, term);
            long first = Math.Clamp(Bounds(Memory.OffsetOf(address)).Min, 0, Chunk.LargestBlock);
            long last = Math.Clamp(Bounds(end).Max, first, Chunk.LargestBlock);
            Memory.WriteCell(state, address.Base!, new Cell(first, last - first, paths.AnyValue(64), IsSpan: true));
        }

        return element ?? address;
    }

    private Term ReadCell(State state, MemoryObject block, long offset, Load load)
    {
        int bytes = load.Type.Bytes;
        Term value = Memory.Read(state, new Address(block.Base, null, offset), bytes);

        // A value that has a cell keeps what is learnt of it through a loop.
        if (value is Content { Address.Symbolic: Variable { IsAddress: false } } && block.Cells.Length < MostKeptReads
            && state.Objects.Find(block.Base) is not null)
        {
            state.Put(block with { Cells = Memory.Contents.Replace(block.Cells, new Cell(offset, bytes, value, IsSpan: false)) });
        }

        paths.Provenance.NoteRead(state, block, offset, load, value);
        return value;
    }

    private Term ReadElement(State state, MemoryObject block, Term offset, int bytes)
    {
        bool isConstant = Contents.ConstantAt(block.Base) is not null;
        if (bytes > 8 || (!isConstant && state.Objects.Find(block.Base) is null))
        {
            return paths.AnyValue(8 * bytes);
        }

        if (!_reads.TryGetValue((block, offset, bytes), out Term? value))
        {
            _reads[(block, offset, bytes)] = value = paths.AnyValue(8 * bytes);
        }

        // The offset is inside the block, so it does not wrap, unless its index does.
        long step = offset.Step() & -offset.Step();
        ValueSet offsets =
            paths.ValuesOf(state, offset).Intersect(ValueSet.Between(0, (block.Size as Number)?.Constant - bytes ?? Cell.Endless));
        if (offsets.IsEmpty || step <= 0 || (offsets.Max - offsets.Min) / step > (isConstant ? MostTableEntries : MostCellsScanned))
        {
            return value;
        }

        ValueSet values = ValueSet.Empty;
        for (long at = offsets.Min + ((offset.Constant - offsets.Min) & (step - 1)); at <= offsets.Max; at += step)
        {
            Term entry = Memory.Contents.Read(block, at, bytes);
            ValueSet some = entry.UndefinedBits != 0 || entry.MentionsAddress() ? ValueSet.All : paths.ValuesOf(state, entry);
            values = Widening.None.Join(values, some, ValueSet.All);
            paths.Executor.Steps++;
        }

        paths.Executor.Assume(state, values.IsEmpty
            ? Terms.One
            : Terms.In(value, values), paths.Executor.CurrentBlock.Terminator, stated: false);
        return value;
    }
}
