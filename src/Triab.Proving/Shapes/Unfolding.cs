using System.Collections.Immutable;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Contracts;
using Triab.Proving.Paths;

namespace Triab.Proving.Shapes;

/// <summary>Gives chunks objects and terms in a state, so that the executor can work on them.</summary>
internal sealed class Unfolding(Exploration paths)
{
    private readonly TermFactory _terms = paths.Terms;

    /// <summary>The cases of a state with the node at one end taken out of a segment: the rest is one node, or again a segment.</summary>
    public List<State> Unfold(State state, Chunk segment, bool atBack)
    {
        SegmentForm form = segment.Form!;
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
            foreach ((Chunk above, Chunk below) in Turns(left, form).SelectMany(_ => Turns(right, form), (one, other) => (one, other)))
            {
                State each = state.Fork();
                each.Notes = notes;
                Put(each, above);
                Put(each, below);
                cases.Add(each);
            }
        }

        return cases;
    }

    /// <summary>The cases of a state in which no pointer among some bytes of a block is folded.</summary>
    public List<State> Unfold(State state, Term start, long offset, long bytes)
    {
        ImmutableDictionary<Term, Datum> folded = PathNotes.Of(state).Folded;
        List<State> cases = [state];
        foreach (Cell cell in folded.IsEmpty ? [] : paths.Memory.ObjectAt(state, start).Cells)
        {
            if (cell.End > offset && cell.Offset < offset + bytes && !cell.IsSpan && folded.TryGetValue(cell.Value, out Datum? datum))
            {
                cases = [.. cases.SelectMany(each => Choose(each, datum)).Select(each => Settle(each.State, start, cell, each.Pointer))];
                paths.Executor.Steps += cases.Count;
            }
        }

        return cases;
    }

    /// <summary>Each value that a datum can have, in a fork of the state.</summary>
    public IEnumerable<(State State, Term Pointer)> Choose(State state, Datum datum)
    {
        foreach (Datum option in datum switch
        {
            OneOf choice => choice.Options,
            Owned { MayBeNull: true } => [datum, Scalar.Null],
            _ => [datum],
        })
        {
            State each = state.Fork();
            Term pointer = option is Owned ? NewAddress() : TermOf(each, option, 64);
            if (option is Owned owned)
            {
                Put(each, new Chunk(owned.Block with { Base = pointer }, owned.Unrolled));
            }

            yield return (each, pointer);
        }
    }

    public void Put(State state, Chunk chunk)
    {
        if (chunk.Form is not null)
        {
            state.Notes = PathNotes.Of(state) with { Segments = PathNotes.Of(state).Segments.Add(chunk) };
            return;
        }

        Body body = chunk.Body;
        if (chunk.Block.Lifetime != Lifetime.Live)
        {
            state.Put(chunk.Block with { Backing = chunk.First });
            return;
        }

        Datum rest = body.Fields[^1].Datum is Blank or Filled ? body.Fields[^1].Datum : Blank.Anything;
        List<Cell> cells = [.. CellsOf(state, body.Fields.Where(field => field.Datum != rest && field.Offset < Chunk.LargestBlock), 0)];
        Term? size = chunk.Block.Size is null ? null : TermOf(state, body.Size, 64);
        List<Run> runs = [];
        foreach (Run run in body.Runs)
        {
            long window = run.IsSingle ? ArrayRuns.FreeWindow(body.Elements!.Stride, runs) : 0;
            cells.AddRange(run.IsSingle ? CellsOf(state, run.Element.Fields, window) : []);
            runs.Add(run with { End = Scalar.Measure(TermOf(state, run.End, 64)), Window = window });
        }

        state.Put(chunk.Block with { Size = size, Backing = TermOf(state, rest, 64), Cells = [.. cells], Exposure = Exposure.None });
        Terminators? zeros = body.Terminators is null || size is null ? null : Place(state, body.Terminators, size);
        state.Notes = PathNotes.Of(state).With(chunk.First, zeros).With(chunk.First, body.Stepping)
            .With(chunk.First, body.WithRuns(runs).Elements);
    }

    /// <summary>Cells for some fields, moved by a distance.</summary>
    public Cell[] CellsOf(State state, IEnumerable<Field> fields, long distance) =>
        [.. fields.Select(field =>
            new Cell(field.Offset + distance, field.Bytes, TermOf(state, field.Datum, 64), field.Datum is Blank or Filled))];

    /// <summary>For filled bytes, the source of a span.</summary>
    public Term TermOf(State state, Datum datum, int bits)
    {
        switch (datum)
        {
            case Link link:
                return _terms.Add(link.Target, link.Index?.Term ?? _terms.Number(link.Offset));
            case Filled fill:
                return _terms.Number(fill.Byte);
            case Scalar { Term: Term term }:
                return term;
            case Scalar { Values.IsSingle: true } known:
                return _terms.Number(known.Values.Min);
            case Scalar scalar:
                Term value = _terms.Fresh(VariableKind.Forgotten, ValueSet.Between(scalar.Values.Min, scalar.Values.Max));
                PathCondition path = state.Condition;
                paths.Executor.Solver.Assume(ref path, value, scalar.Values, stated: true);
                state.Condition = path;
                return value;
            case Blank blank:
                return _terms.Fresh(blank.IsUndefined ? VariableKind.Undefined : VariableKind.Forgotten, ValueSet.OfWidth(bits));
            default:
                Term folded = _terms.Fresh(VariableKind.Forgotten, ValueSet.All);
                state.Notes = PathNotes.Of(state) with { Folded = PathNotes.Of(state).Folded.Add(folded, datum) };
                return folded;
        }
    }

    /// <summary>One node of a path down a tree may go on through any of its branches.</summary>
    private static IEnumerable<Chunk> Turns(Chunk part, SegmentForm form) => part.Form is not null || form.Branches == 0
        ? [part]
        : form.Onward.Select(branch => part with
        {
            Body = part.Body.With(branch, form.PointerBytes, part.Body.At(form.Next.At, form.PointerBytes))
                .With(form.Next.At, form.PointerBytes, Blank.Anything),
        });

    private State Settle(State state, Term start, Cell cell, Term pointer)
    {
        MemoryObject block = paths.Memory.ObjectAt(state, start);
        state.Put(block with { Cells = paths.Memory.Contents.Replace(block.Cells, cell with { Value = pointer }) });
        PathNotes notes = PathNotes.Of(state);
        state.Notes = notes with
        {
            Folded = notes.Folded.Remove(cell.Value),
            NullInput = pointer is Number
                ? paths.Provenance.PlaceIn(state, block, cell.Offset, (int)cell.Bytes) ?? notes.NullInput
                : notes.NullInput,
        };
        return state;
    }

    private Terminators Place(State state, Terminators zeros, Term size)
    {
        Term start = TermOf(state, zeros.Start, 64);
        if (zeros is { First.Term: Term first, Last.Term: Term last })
        {
            return Terminators.At(start, first, last);
        }

        Term zero = _terms.Fresh(VariableKind.Forgotten, ValueSet.Between(start.Min, Chunk.LargestBlock));
        Inequalities.Relate(state, Relation.Difference(Affine.Of(size), Affine.Of(zero), Interval.AtLeast(1)));
        return Terminators.At(start, zero, zero);
    }

    private Variable NewAddress() => _terms.Fresh(VariableKind.Allocation, ValueSet.All);
}
