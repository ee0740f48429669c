using System.Collections.Immutable;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Turns the states at one point into pictures and back. Both ways only ever forget.</summary>
/// <remarks>The roots of a picture are the callers' values, the live registers, and then the stack blocks and globals in use.</remarks>
internal sealed class Depiction
{
    private readonly Executor _executor;
    private readonly LiveValue[] _live;
    private readonly Term[] _pinned;

    /// <param name="callersValues">They stay in their registers, so what they mention must keep its name.</param>
    public Depiction(Executor executor, LiveValue[] live, IEnumerable<Term> callersValues)
    {
        (_executor, _live) = (executor, live);
        List<Term> pinned = [.. callersValues.Where(value => value is not Number)];
        List<Term> leaves = [];
        pinned.ForEach(value => value.CollectLeaves(leaves));
        _pinned = [.. pinned.Where(value => value is not Bundle).Concat(leaves).Distinct()];
    }

    public int PinnedCount => _pinned.Length;

    public bool IsFixed(Term address) => address is Variable { Role: VariableKind.Global } || _executor.IsOnStack(address);

    /// <summary>The chunks are all the live heap blocks, and the other blocks that are roots or are pointed at.</summary>
    public (Datum[] Roots, Dictionary<Term, Chunk> Chunks) Take(State state)
    {
        Dictionary<Term, Chunk> chunks = [];
        foreach (Chunk segment in PathNotes.Of(state).Segments)
        {
            chunks[segment.First] = chunks[segment.Last] = segment;
        }

        List<Datum> roots =
        [
            .. _pinned.Select(value => DatumOf(state, value, 64)),
            .. _live.Select(value => DatumOf(state, state[value.Register], value.Definition.Type.Bits)),
        ];
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag))
        {
            if (block.Base is Variable { IsAddress: true } && !chunks.ContainsKey(block.Base))
            {
                chunks[block.Base] = new Chunk(block, BodyOf(state, block));
                roots.AddRange(IsFixed(block.Base) ? [new Link(block.Base, 0)] : []);
            }
        }

        return ([.. roots], chunks);
    }

    /// <summary>Makes a state say no more than a picture that was taken of it. False if that is contradictory.</summary>
    public bool Restore(State state, Picture picture)
    {
        PathNotes notes = PathNotes.Of(state);
        int depth = _executor.Current.Depth;
        notes = notes with
        {
            Segments = [.. picture.Chunks.Where(chunk => chunk.Form is not null)],
            FreedWhen = notes.FreedWhen.Clear(),
            Held = notes.Held.Where(held => held.Key.Depth < depth && _pinned.Contains(held.Value)).ToImmutableDictionary(),
        };
        state.Clear();
        var unfolding = new Unfolding(_executor);
        foreach (Chunk chunk in picture.Chunks.Where(chunk => chunk.Form is null))
        {
            unfolding.Put(state, chunk);
        }

        foreach ((int index, Datum root) in picture.Roots.Take(_pinned.Length + _live.Length).Index())
        {
            Definition? holder = index < _pinned.Length ? null : _live[index - _pinned.Length].Definition;
            Term value = unfolding.TermOf(state, root, holder?.Type.Bits ?? 64);
            if (holder is not null)
            {
                state[_live[index - _pinned.Length].Register] = value;
                SourceVariable? variable = (holder as Phi)?.Variable ?? (holder as Copy)?.Variable ?? (holder as Parameter)?.Variable;
                notes = variable is null || root is not Link ? notes : notes.Holding(depth, variable, value);
            }
        }

        state.Notes = notes;
        return !unfolding.IsContradictory;
    }

    private Datum DatumOf(State state, Term value, int bits)
    {
        if (value.UndefinedBits != 0)
        {
            return value is { UndefinedBits: -1, Sources: Sources.Undefined } ? Blank.Undefined : Blank.Anything;
        }

        if (value is Bundle)
        {
            return Blank.Anything;
        }

        if (_executor.Memory.Resolve(state, value) is { Base: Variable { IsAddress: true } target, Index: null } address)
        {
            return new Link(target, address.Offset);
        }

        bool isPlain = value is not Number && (value.Sources & (Sources.FreshAddress | Sources.Undefined)) == 0;
        return new Scalar(_executor.Solver.ValuesOf(state.Condition, value), bits, isPlain ? value : null);
    }

    private Body BodyOf(State state, MemoryObject block)
    {
        bool isLive = block.Lifetime == Lifetime.Live;
        Scalar size = (isLive && block.Size is not null ? DatumOf(state, block.Size, 64) as Scalar : null) ?? new Scalar(ValueSet.All, 64);
        Field FieldOf(Cell cell) => new(cell.Offset, cell.Bytes, cell switch
        {
            { IsSpan: false } => DatumOf(state, cell.Value, 8 * (int)cell.Bytes),
            { Value: Number fill } => new Filled((byte)fill.Constant),
            { Value: Variable { Role: VariableKind.Undefined } } => Blank.Undefined,
            { Bytes: <= 8 } => DatumOf(state, _executor.Memory.Contents.ValueOf(cell), 8 * (int)cell.Bytes),
            _ => Blank.Anything,
        });
        IEnumerable<Cell> cells = isLive ? _executor.Memory.Contents.Pieces(block, 0, Cell.Endless).SelectMany(InWords) : [];
        return new Body(size, Generality.Tidy(cells.Select(FieldOf)));
    }

    /// <summary>Clang initialises a struct by copying a constant, whose words are known.</summary>
    private IEnumerable<Cell> InWords(Cell cell)
    {
        const int MostBytes = 128;
        int word = _executor.PointerBytes;
        if (cell is not { IsSpan: true, Bytes: <= MostBytes } || Contents.ConstantAt(cell.Value.Symbolic) is null)
        {
            yield return cell;
            yield break;
        }

        for (long start = cell.Offset, end; start < cell.End; start = end)
        {
            end = Math.Min(cell.End, (start / word * word) + word);
            yield return _executor.Memory.Contents.Slice(cell, start, end);
        }
    }
}
