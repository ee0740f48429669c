using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;
using Triab.Proving.Shapes;

namespace Triab.Proving.Contracts;

/// <summary>Which inputs the values and blocks of a proof seem to be. It only steers the guessing of a precondition.</summary>
internal sealed class Provenance(bool globalsAreInputs)
{
    private readonly Dictionary<Term, Place> _values = [];
    private readonly Dictionary<Event, (Place Place, long Before)> _blocks = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Place, List<SourceType>> _views = [];

    /// <summary>The numbers that have been read from inputs.</summary>
    public List<Place> Numbers { get; } = [];

    /// <summary>Set once the code has asked whether an input is another, or a global, which the precondition rules out.</summary>
    public bool HasComparedInputs { get; private set; }

    public void Reset()
    {
        Numbers.Clear();
        HasComparedInputs = false;
    }

    public void Note(Term value, Place place) => _values.TryAdd(value, place);

    public void Note(Event created, Place place, long before) => _blocks[created] = (place, before);

    public void Inherit(Term variable, Term value)
    {
        if (value.Symbolic is not null && Memory.BaseOf(value) is Term start)
        {
            variable.IsPointer |= start is { IsPointer: true } and not Variable { IsAddress: true } && start == value.Symbolic;
            if (_values.TryGetValue(start, out Place? place))
            {
                Note(variable, place);
            }
        }
    }

    public Place? PlaceOf(Term? value) => value is null ? null : _values.GetValueOrDefault(value);

    public Place? PlaceOf(MemoryObject block) =>
        block.Base is Variable { Meaning: Global global } ? (globalsAreInputs && Reach.CanChange(global) ? Place.Of(global) : null)
        : block.Created is null ? null
        : _blocks.GetValueOrDefault(block.Created).Place;

    public Place? PlaceIn(State state, MemoryObject block, long offset, int bytes)
    {
        if (PlaceOf(block) is not Place holder)
        {
            return null;
        }

        PathNotes notes = PathNotes.Of(state);
        if (notes.Arrays.GetValueOrDefault(block.Base) is Elements array && ArrayRuns.WithinElement(offset, array.Stride) is long inner)
        {
            long length = notes.Steppings.GetValueOrDefault(block.Base)?.Length ?? 0;
            return holder.At(inner, bytes) with { Array = new Stepping(array.Start, array.Stride, length, IsIndexed: true) };
        }

        return holder.At(offset - (block.Created is null ? 0 : _blocks.GetValueOrDefault(block.Created).Before), bytes);
    }

    public void NoteRead(State state, MemoryObject block, long offset, Load load, Term value)
    {
        if (value is { IsLeaf: true } and not Variable { IsAddress: true } && PlaceIn(state, block, offset, load.Type.Bytes) is Place place)
        {
            Note(value, place);
            Numbers.AddRange(load.Type.Kind == TypeKind.Integer && !Numbers.Contains(place) ? [place] : []);
        }
    }

    /// <summary>Notes that the code takes an input to point at a struct.</summary>
    public void NoteView(Place? place, SourceType? pointee)
    {
        if (place is not null && pointee is { Kind: SourceTypeKind.Struct, Bytes: > 0 })
        {
            _views.TryAdd(place, []);
            _views[place].Remove(pointee);
            _views[place].Add(pointee);
        }
    }

    /// <summary>The latest such struct that has so many bytes.</summary>
    public SourceType? ViewOf(Place place, long bytes) => _views.GetValueOrDefault(place)?.FindLast(view => view.Bytes >= bytes);

    public void NoteComparison(MemoryObject first, MemoryObject second)
    {
        (Place? left, Place? right) = (PlaceOf(first), PlaceOf(second));
        bool IsGlobal(MemoryObject block) => block.Base is Variable { Meaning: Global };
        HasComparedInputs |= left != right && (left is not null || IsGlobal(first)) && (right is not null || IsGlobal(second))
            && !(IsGlobal(first) && IsGlobal(second));
    }
}
