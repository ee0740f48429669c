using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

// What happens to blocks when the analysis loses sight of a pointer, or unknown code gets one.
public sealed partial class Memory
{
    /// <summary>The longest access path, as a term's size, whose exposure a caller is told of.</summary>
    private const int LongestTrackedPath = 8;

    private readonly List<Term> _leaves = [];

    /// <summary>
    /// A bit for each parameter that is a number, and that some path lost sight of. A caller may pass a descriptor there.
    /// </summary>
    public ulong LooseParameters { get; private set; }

    /// <summary>The blocks that a value points into may be held elsewhere from now on.</summary>
    public void Escape(State state, Term value)
    {
        foreach (Term pointer in PointersIn(value))
        {
            Expose(state, pointer, Exposure.Escaped);
        }
    }

    /// <summary>Gives up a cell that may not have been overwritten: the pointers in it escape.</summary>
    public void Release(State state, Cell cell)
    {
        if (!cell.IsSpan)
        {
            Escape(state, cell.Value);
        }
        else if (cell.Value.Sources.HasFlag(Sources.Input) && BaseOf(cell.Value) is Term source)
        {
            Expose(state, source, Exposure.ContentsEscaped);
        }
    }

    public void Expose(State state, Term pointer, Exposure exposure)
    {
        NotePublished(state, pointer);
        if (exposure == Exposure.Overwritten)
        {
            Overwrite(state, pointer);
            return;
        }

        Term? start = Resolve(state, pointer).Base;
        if (exposure == Exposure.ContentsEscaped && start is not null && state.Objects.Find(start) is MemoryObject holder)
        {
            EscapeCells(state, holder);
        }

        Raise(state, start, exposure);
    }

    /// <summary>True for the blocks whose fate matters: local ones, and those that a caller can name.</summary>
    public static bool IsTracked(Term address) =>
        address is Variable { Sources: Sources.FreshAddress } or { IsLeaf: true, Sources: Sources.Input, Size: <= LongestTrackedPath };

    /// <summary>Gives a range unknown contents. It may have been written only in part, so the pointers in it escape.</summary>
    /// <param name="source">Names the new contents, for a caller that knows something of them.</param>
    public void Forget(State state, Address address, long bytes, Variable? source = null)
    {
        if (address.Base is null || bytes <= 0 || ObjectAt(state, address.Base) is not { Lifetime: Lifetime.Live } block)
        {
            return;
        }

        state.Interference = state.Interference.AfterWrite(address.Base);
        (long start, long end) = ExtentOf(state, address, bytes);
        if (start >= end)
        {
            return;
        }

        foreach (Cell cell in block.Cells.Where(cell => cell.End > start && cell.Offset < end))
        {
            Release(state, cell);
        }

        Element[] kept =
            Array.FindAll(block.Elements, element => !MayOverlap(state, element, new Address(address.Base, null, start), end - start));
        foreach (Element element in block.Elements.Except(kept))
        {
            Escape(state, element.Value);
        }

        var unknown = new Cell(start, end - start, source ?? symbols.Next(VariableKind.Unknown, ValueSet.All), IsSpan: true);
        state.Put(ObjectAt(state, address.Base) with { Cells = Contents.Replace(block.Cells, unknown), Elements = kept });
    }

    /// <summary>Unknown code got the value: all that it reaches has fresh contents and is no leak.</summary>
    public void Overwrite(State state, Term value)
    {
        NotePublished(state, value);
        var pending = new Stack<Term>(PointersIn(value));
        HashSet<Term> done = [];
        while (pending.Count > 0)
        {
            while (pending.TryPop(out Term? pointer))
            {
                if (Resolve(state, pointer).Base is Term start && !IsImmutable(start) && done.Add(start))
                {
                    OverwriteOne(state, ObjectAt(state, start), pending, done);
                }
            }

            // A block that was reached through a field is still held by that field, although no cell says so.
            foreach (MemoryObject derived in state.ObjectsTagged(MemoryObject.DerivedTag))
            {
                if (derived.Alias is null && !done.Contains(derived.Base) && IsReadFrom(derived.Base, done))
                {
                    pending.Push(derived.Base);
                }
            }
        }
    }

    /// <summary>
    /// A block that is about to be freed may have been unlinked through a back pointer of its own, as list macros do.
    /// That pointer is an alias of the field which the block was read from, so the field is no longer known.
    /// </summary>
    public void NoteUnlinked(State state, Term address)
    {
        if (address is Variable { Role: not VariableKind.Forgotten })
        {
            return;
        }

        // A pointer into the holder writes at offset 0; a pointer to the holder writes at the field's own offset.
        long field = (address as Content)?.Address.Constant ?? 0;
        bool IsLink(MemoryObject block) => block.Base is Content link && link.Address.Symbolic == address
            && Array.Exists(block.Cells, cell =>
                cell.Bytes == link.Bytes && (cell.Offset == 0 || cell.Offset == field || address is Variable));
        if (state.ObjectsTagged(MemoryObject.DerivedTag).Exists(IsLink))
        {
            ForgetSource(state, address);
        }
    }

    /// <summary>The element <c>e</c>, for a store <c>*e->previous = e->next</c> or <c>e->previous->next = e->next</c>.</summary>
    public static Term? ElementBypassed(State state, Address target, Term value)
    {
        if (target is not { Base: Content link, Index: null } || value is not Content next || next == link
            || link.Address.Symbolic is not Term source || next.Address.Symbolic != source
            || Math.Abs(link.Address.Constant - next.Address.Constant) != next.Bytes
            || (target.Offset != 0 && target.Offset != next.Address.Constant))
        {
            return null;
        }

        // After unknown code has run, a block's fields are named after its new backing.
        return source is Variable { Role: not VariableKind.Parameter }
            ? state.ObjectsTagged(MemoryObject.AnyTag).Find(block => block.Backing == source)?.Base ?? source
            : source;
    }

    /// <summary>An input's block is about to be freed. What became of the pointers in its forgotten stretches is not known.</summary>
    public void ExposeForgotten(State state, Term address)
    {
        if (address.Sources == Sources.Input && state.Objects.Find(address) is MemoryObject block
            && Array.Exists(block.Cells, cell => cell is { IsSpan: true, Value.Sources: Sources.Forgotten } && cell.Bytes >= PointerBytes))
        {
            Expose(state, address, Exposure.ContentsEscaped);
        }
    }

    /// <summary>Forgets the field that a pointer was read from, if it still holds that pointer.</summary>
    public void ForgetSource(State state, Term pointer)
    {
        List<(Address Field, int Bytes)> fields = pointer is Content content ? [(Resolve(state, content.Address), content.Bytes)] : [];
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag))
        {
            // After unknown code has run, the field's content is named after the block's new backing.
            if (pointer is Content read && block.Backing != block.Base && block.Backing.Symbolic == read.Address.Symbolic)
            {
                fields.Add((new Address(block.Base, null, read.Address.Constant - block.Backing.Constant), read.Bytes));
            }

            fields.AddRange(block.Cells.Where(cell => cell.Value == pointer && !cell.IsSpan)
                .Select(cell => (new Address(block.Base, null, cell.Offset), (int)cell.Bytes)));
        }

        foreach ((Address field, int bytes) in fields.FindAll(each => Read(state, each.Field, each.Bytes) == pointer))
        {
            Write(state, field, bytes, symbols.Next(VariableKind.Forgotten, pointer.Range));
            state.Doubts |= Doubts.Approximate;
        }
    }

    /// <summary>Every value that a block holds: its cells, its elements and the source of its other bytes.</summary>
    public static IEnumerable<Term> ValuesIn(MemoryObject block) =>
        block.Cells.Select(cell => cell.Value).Concat(block.Elements.Select(element => element.Value)).Append(block.Backing);

    /// <summary>The variables and contents that are, or may be, pointers, in a value that is going out of sight.</summary>
    public Term[] PointersIn(Term value)
    {
        if ((value is Operation widened ? widened.Left : value) is Variable { IsPointer: false, Meaning: Parameter { Id: < 64 } number })
        {
            LooseParameters |= 1UL << number.Id;
        }

        if (value.Symbolic is null or { IsLeaf: true, IsPointer: false })
        {
            return [];
        }

        _leaves.Clear();
        value.CollectLeaves(_leaves);
        _leaves.RemoveAll(leaf => !leaf.IsPointer || leaf.UndefinedBits != 0);
        return [.. _leaves];
    }

    private static void NotePublished(State state, Term pointer)
    {
        if (pointer.Sources.HasFlag(Sources.FreshAddress))
        {
            state.Interference = state.Interference with { HasPublished = true };
        }
    }

    private static bool IsImmutable(Term address) => address is Variable { Meaning: Function or Global { IsConstant: true } };

    public static bool IsReadFrom(Term pointer, HashSet<Term> blocks)
    {
        for (Term? step = pointer; step is Content content;)
        {
            step = BaseOf(content.Address);
            if (step is not null && blocks.Contains(step))
            {
                return true;
            }
        }

        return false;
    }

    // What the block holds now may be held elsewhere even after its cell is written again, as it is by a move.
    private void EscapeCells(State state, MemoryObject holder)
    {
        foreach (Cell cell in holder.Cells)
        {
            if (!cell.IsSpan)
            {
                Escape(state, cell.Value);
            }
            else if (cell.Value.Sources.HasFlag(Sources.Input))
            {
                Raise(state, BaseOf(cell.Value), Exposure.ContentsEscaped);
            }
        }
    }

    private void Raise(State state, Term? start, Exposure exposure)
    {
        // A caller is not told of this block, so it is told that the contents of the one that holds it escape.
        while (start is Content content && !IsTracked(start) && content.Sources.HasFlag(Sources.Input))
        {
            (start, exposure) = (BaseOf(content.Address), Exposure.ContentsEscaped);
        }

        if (start is not null && IsTracked(start) && ObjectAt(state, start) is { Lifetime: Lifetime.Live } block
            && block.Exposure < exposure)
        {
            state.Put(block with { Exposure = exposure });
        }
    }

    private void OverwriteOne(State state, MemoryObject block, Stack<Term> pending, HashSet<Term> done)
    {
        if (block.Lifetime != Lifetime.Live)
        {
            return;
        }

        foreach (Cell cell in block.Cells)
        {
            if (cell.IsSpan)
            {
                Release(state, cell);
            }
            else
            {
                Array.ForEach(PointersIn(cell.Value), pending.Push);
            }
        }

        foreach (Element element in block.Elements)
        {
            Array.ForEach(PointersIn(element.Value), pending.Push);
        }

        if (block.Backing != block.Base && BaseOf(block.Backing) is Term source && done.Add(source))
        {
            Expose(state, source, Exposure.ContentsEscaped);
        }

        if (block.Base is Content && !IsTracked(block.Base))
        {
            Expose(state, block.Base, Exposure.Escaped);
        }

        Holds.ForgetReleases(state, block.Base);
        Term backing = symbols.Next(VariableKind.Unknown, ValueSet.All);
        state.Put(block with { Backing = backing, Cells = [], Elements = [], Exposure = Exposure.Overwritten });
    }
}
