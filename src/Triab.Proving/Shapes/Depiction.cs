using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Paths;

namespace Triab.Proving.Shapes;

/// <summary>A value that a picture starts from.</summary>
internal readonly record struct Root(Term Value, int Bits)
{
    /// <summary>It stays in a caller's register, so even a dead block keeps its name.</summary>
    public bool IsPinned { get; init; }

    public bool IsFlag { get; init; }

    public SourceType? Type { get; init; }

    /// <summary>The values, and all that they mention.</summary>
    public static Root[] Pinned(IEnumerable<Term> values)
    {
        List<Term> pinned = [.. values.Where(value => value is not Number)];
        return [.. pinned.Where(value => value is not Bundle).Concat(pinned.SelectMany(value => value.Leaves())).Distinct()
            .Select(value => new Root(value, 64) { IsPinned = true })];
    }
}

/// <summary>Describes one state as chunks and pictures. It only ever forgets.</summary>
internal sealed class Depiction
{
    private const int StepsPerChunk = 12;

    private readonly Exploration _paths;
    private readonly State _state;
    private readonly PathNotes _notes;

    /// <summary>The block in which each folded pointer was found.</summary>
    private readonly Dictionary<Term, Term> _holders = [];
    private readonly Queue<MemoryObject> _pending;
    private bool _hasCopies;

    public Depiction(Exploration paths, State state)
    {
        (_paths, _state, _notes) = (paths, state, PathNotes.Of(state));
        _pending = new(state.ObjectsTagged(MemoryObject.AnyTag)
            .Where(block => block is { Base: Variable { IsAddress: true }, Lifetime: Lifetime.Live }));
        Fixed = [.. _pending.Select(block => block.Base).Where(IsFixed)];
        foreach (Chunk segment in _notes.Segments)
        {
            Chunks[segment.First] = Chunks[segment.Last] = segment with { Body = segment.Body.Map(Current) };
        }

        DescribePending();
    }

    /// <summary>Every live block, by its first and its last address.</summary>
    public Dictionary<Term, Chunk> Chunks { get; } = [];

    /// <summary>The globals and stack blocks in use, which the code can reach without a pointer.</summary>
    public Term[] Fixed { get; }

    private Executor Executor => _paths.Executor;

    /// <summary>The picture of what the roots lead to.</summary>
    public Picture From(IEnumerable<Root> roots, Func<Term, bool> isFixed)
    {
        Datum[] data = [.. roots.Select(DatumOf)];
        DescribePending();
        return new Picture(data, Chunks, isFixed);
    }

    /// <summary>The picture of the whole state. Null if a block may have been lost.</summary>
    public Picture? Whole(IEnumerable<Root> roots, bool folds = true)
    {
        Picture picture = From(roots.Concat(Fixed.Select(address => new Root(address, 64))), IsFixed);
        bool IsHeld(Term variable) => _holders.TryGetValue(variable, out Term? holder) && picture.Has(holder);
        bool hasLost = Chunks.Values.Any(chunk => chunk.MustBeFreed && !picture.Has(chunk.First))
            || _notes.Folded.Any(entry => entry.Value is Owned { MustBeFreed: true } && !IsHeld(entry.Key))
            || _notes.Arrays.Keys.Any(array => !Chunks.ContainsKey(array) && ArrayRuns.HoldBlocks(_paths, _state, array));
        return hasLost || _hasCopies ? null : folds ? Folded(picture, IsFixed) : picture;
    }

    /// <summary>Null if a folded pointer has been copied, and so is no longer the only one to its blocks.</summary>
    public Picture? Folded(Picture picture, Func<Term, bool> isFixed)
    {
        Executor.Steps += StepsPerChunk * (Chunks.Count + 1) * (1 + (picture.Chunks.Count / 8));
        Dictionary<Term, Chunk> folded = new Folding(picture, _paths.Origins, Executor.PointerBytes).Chunks;
        new RunMerging(_paths.Inequalities, _state, picture.Roots, folded).Merge();
        return _hasCopies ? null : new Picture(picture.Roots, folded, isFixed);
    }

    /// <summary>Takes what a picture shows out of a fork of the state, which leaves the frame.</summary>
    public State Without(Picture part)
    {
        State frame = _state.Fork();
        Term[] addresses = [.. part.Chunks.Select(chunk => chunk.First)];
        Array.ForEach(addresses, frame.Remove);
        frame.Notes = _notes.Without(addresses) with
        {
            Segments = _notes.Segments.RemoveAll(segment => part.Has(segment.First)),
            Folded = _notes.Folded.RemoveRange(_holders.Where(entry => part.Has(entry.Value)).Select(entry => entry.Key)),
        };
        return frame;
    }

    private bool IsFixed(Term address) => address is Variable { Role: VariableKind.Global }
        || (Executor.IsOnStack(address) && !StackScopes.IsVariable(Executor, address));

    private void DescribePending()
    {
        while (_pending.TryDequeue(out MemoryObject? block))
        {
            if (!Chunks.ContainsKey(block.Base))
            {
                Chunks[block.Base] = new Chunk(block, block.Lifetime == Lifetime.Live ? BodyOf(block) : new Body(Scalar.AnyMeasure, []));
            }
        }
    }

    private Datum DatumOf(Root root)
    {
        Datum datum = DatumOf(root.Value, root.Bits, root.IsPinned);
        return datum is not Scalar scalar ? datum : scalar with
        {
            IsFlag = root.IsFlag,
            Use = root.Type?.Kind switch
            {
                SourceTypeKind.SignedInteger => ScalarUse.Signed,
                SourceTypeKind.UnsignedInteger => ScalarUse.Unsigned,
                _ => scalar.Use,
            },
        };
    }

    private Datum DatumOf(Term value, int bits, bool keepsDead = false)
    {
        if (value.UndefinedBits != 0 || value is Bundle)
        {
            return value is { UndefinedBits: -1, Sources: Sources.Undefined } and not Bundle ? Blank.Undefined : Blank.Anything;
        }

        if (Executor.Memory.Resolve(_state, value) is not { Base: Variable { IsAddress: true } target } address)
        {
            bool looksUnsigned = value is Operation { Operator: Operator.Wrap } wrap
                && _paths.ValuesOf(_state, wrap.Left) is { Min: >= 0, Max: > int.MaxValue and <= uint.MaxValue };
            return new Scalar(_paths.ValuesOf(_state, value), bits, value) { Use = looksUnsigned ? ScalarUse.Unsigned : default };
        }

        if (!Visit(target, keepsDead))
        {
            return Blank.Anything;
        }

        return address.Index is not null || (address.Offset != 0 && _notes.Steppings.ContainsKey(target))
            ? new Link(target, 0) { Index = Measure(Executor.Memory.OffsetOf(address)) }
            : new Link(target, address.Offset);
    }

    /// <summary>A datum that was put aside, without any pointer to a block that has since ended.</summary>
    private Datum Current(Datum datum) => datum.Links.All(link => Visit(link.Target, keepsDead: false)) ? datum : Blank.Anything;

    /// <summary>Has the block at an address described. False if pointers to it are to be forgotten.</summary>
    private bool Visit(Term address, bool keepsDead)
    {
        if (address is Variable { Role: VariableKind.Global } || _notes.SegmentAt(address) is not null)
        {
            return true;
        }

        // An address without a size is one that a callee's triple has folded away.
        MemoryObject block = Executor.Memory.ObjectAt(_state, address);
        if (block.Lifetime == Lifetime.Live ? block.Size is null : !keepsDead)
        {
            return false;
        }

        _pending.Enqueue(block);
        return true;
    }

    private Scalar Measure(Term term) => Scalar.Measure(term) with { Values = _paths.ValuesOf(_state, term) };

    private Body BodyOf(MemoryObject block)
    {
        Field[] fields = FieldsOf(block, 0, Chunk.LargestBlock);
        Field last = fields[^1];
        fields[^1] = last with { Bytes = Cell.Endless - last.Offset };
        Terminators? zeros = _notes.Terminators.GetValueOrDefault(block.Base);
        Elements? elements = _notes.Arrays.GetValueOrDefault(block.Base);
        Run Describe(Run run) => new(
            Measure(run.End.Term!),
            run.IsSingle ? new Body(Scalar.AnyMeasure, FieldsOf(block, run.Window, elements!.Stride)) : run.Element.Map(Current),
            run.IsSingle);

        return new Body(block.Size is null ? Scalar.AnyMeasure : Measure(block.Size), fields)
        {
            Terminators = zeros is null ? null : new(Measure(zeros.Start.Term!), Measure(zeros.First.Term!), Measure(zeros.Last.Term!)),
            Stepping = _notes.Steppings.GetValueOrDefault(block.Base),
            Elements = elements is null ? null : elements with { Runs = [.. elements.Runs.Select(Describe)] },
        };
    }

    private Field[] FieldsOf(MemoryObject block, long start, long bytes)
    {
        Datum Describe(Cell cell)
        {
            if (!cell.IsSpan && _notes.Folded.TryGetValue(cell.Value, out Datum? folded))
            {
                _hasCopies |= !_holders.TryAdd(cell.Value, block.Base);
                return Current(folded);
            }

            return cell switch
            {
                { IsSpan: false } => DatumOf(cell.Value, 8 * (int)cell.Bytes),
                { Value: Number fill } => new Filled((byte)fill.Constant),
                { Value: Variable { Role: VariableKind.Undefined } } => Blank.Undefined,
                { Bytes: <= 8 } when Contents.ConstantAt(cell.Value.Symbolic) is not null =>
                    DatumOf(Executor.Memory.Contents.ValueOf(cell), 8 * (int)cell.Bytes),
                _ => Blank.Anything,
            };
        }

        return Body.Tidy(Executor.Memory.Contents.Pieces(block, start, start + bytes).SelectMany(InWords)
            .Select(cell => new Field(cell.Offset - start, cell.Bytes, Describe(cell))));
    }

    /// <summary>Clang initialises a struct by copying a constant, whose words are known.</summary>
    private IEnumerable<Cell> InWords(Cell cell)
    {
        const int MostBytes = 128;
        int word = Executor.PointerBytes;
        if (cell is not { IsSpan: true, Bytes: <= MostBytes } || Contents.ConstantAt(cell.Value.Symbolic) is null)
        {
            yield return cell;
            yield break;
        }

        for (long start = cell.Offset, end; start < cell.End; start = end)
        {
            end = Math.Min(cell.End, (start / word * word) + word);
            yield return Executor.Memory.Contents.Slice(cell, start, end);
        }
    }
}
