using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Gives chunks objects and terms in a state, so that the executor can work on them.</summary>
internal sealed class Unfolding(Executor executor)
{
    private readonly TermFactory _terms = executor.Terms;

    /// <summary>Set once the values of some term contradict what its state knows.</summary>
    public bool IsContradictory { get; private set; }

    /// <summary>The cases of a state with the node at one end taken out of a segment: the rest is one node, or again a segment.</summary>
    public List<State> Unfold(State state, Chunk segment, bool atBack)
    {
        ListForm form = segment.Form!;
        PathNotes notes = PathNotes.Of(state);
        notes = notes with { Segments = notes.Segments.RemoveAll(other => other.First == segment.First) };
        List<State> cases = [];
        foreach (bool isPair in (bool[])[true, false])
        {
            // The two parts meet between the left one's last node and the right one's first.
            bool rightIsLast = form.Previous is not null && (isPair || atBack);
            Term leftLast = isPair || !atBack ? segment.First : NewAddress();
            Term rightFirst = rightIsLast ? segment.Last : NewAddress();
            Body leftBody = segment.Body.With(form.Next.At, form.PointerBytes, new Link(rightFirst, form.Next.To));
            Body rightBody = form.Previous is LinkForm back
                ? segment.Body.With(back.At, form.PointerBytes, new Link(leftLast, back.To))
                : segment.Body;
            var left = new Chunk(segment.Block, leftBody) { Last = leftLast, Form = isPair || !atBack ? null : form };
            var right = new Chunk(segment.Block with { Base = rightFirst }, rightBody)
            {
                Last = form.Previous is null ? rightFirst : segment.Last,
                Form = isPair || atBack ? null : form,
            };
            State each = state.Fork();
            each.Notes = notes;
            cases.AddRange(Place(each, left).SelectMany(placed => Place(placed, right)));
        }

        return cases;
    }

    /// <summary>The cases of a state with a chunk added. There is more than one if a block that it owns may be missing.</summary>
    public List<State> Place(State state, Chunk chunk)
    {
        if (chunk.Form is not null)
        {
            PathNotes notes = PathNotes.Of(state);
            state.Notes = notes with { Segments = notes.Segments.Add(chunk) };
            return [state];
        }

        if (Array.Find(chunk.Body.Fields, field => field.Datum is Owned) is not { Datum: Owned owned } holder)
        {
            Put(state, chunk);
            return [state];
        }

        List<State> PlaceWith(State target, Datum pointer) =>
            Place(target, chunk with { Body = chunk.Body.With(holder.Offset, holder.Bytes, pointer) });
        List<State> without = owned.MayBeNull ? PlaceWith(state.Fork(), new Scalar(ValueSet.Of(0), 8 * (int)holder.Bytes)) : [];
        Term address = NewAddress();
        Put(state, new Chunk(owned.Block.Block with { Base = address }, owned.Block.Body));
        return [.. PlaceWith(state, new Link(address, 0)), .. without];
    }

    /// <summary>Adds one block that owns no other.</summary>
    public void Put(State state, Chunk chunk)
    {
        if (chunk.Block.Lifetime != Lifetime.Live)
        {
            state.Put(chunk.Block);
            return;
        }

        Cell CellOf(Field field) => new(field.Offset, field.Bytes, TermOf(state, field.Datum, 64), IsSpan: field.Datum is Blank or Filled);
        Cell[] cells = Array.ConvertAll(chunk.Body.Fields, CellOf);
        state.Put(chunk.Block with
        {
            Size = chunk.Block.IsAllocation ? TermOf(state, chunk.Body.Size, 64) : chunk.Block.Size,
            Backing = Contents.IsUniform(cells[^1].Value) ? cells[^1].Value : TermOf(state, Blank.Anything, 64),
            Cells = cells[..^1],
            Exposure = Exposure.None,
        });
    }

    /// <summary>For filled bytes, the source of a span.</summary>
    public Term TermOf(State state, Datum datum, int bits)
    {
        switch (datum)
        {
            case Link link:
                return _terms.Add(link.Target, link.Offset);
            case Filled fill:
                return _terms.Number(fill.Byte);
            case Scalar { Term: null, Values.IsSingle: true } known:
                return _terms.Number(known.Values.Min);
            case Scalar scalar:
                Term value = scalar.Term ?? _terms.Fresh(VariableKind.Forgotten, ValueSet.Between(scalar.Values.Min, scalar.Values.Max));
                PathCondition path = state.Condition;
                IsContradictory |= !executor.Solver.Assume(ref path, value, scalar.Values, stated: true);
                state.Condition = path;
                return value;
            default:
                return _terms.Fresh(((Blank)datum).IsUndefined ? VariableKind.Undefined : VariableKind.Forgotten, ValueSet.OfWidth(bits));
        }
    }

    private Variable NewAddress() => _terms.Fresh(VariableKind.Allocation, ValueSet.All);
}
