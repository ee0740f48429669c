using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Contracts;

/// <summary>Makes states that together hold all the inputs that a precondition admits.</summary>
internal sealed class InputHeap(Exploration paths)
{
    private readonly OrderedDictionary<Place, Variable> _variables = [];
    private readonly Unfolding _unfolding = new(paths);
    private Contract _contract = new();
    private List<Term> _held = [];
    private Dictionary<Place, int> _lengths = [];

    /// <summary>They are the same in every attempt, so a precondition can mention them.</summary>
    public IReadOnlyDictionary<Place, Variable> Variables => _variables;

    private TermFactory Terms => paths.Terms;

    private Function Entry => paths.Rules.Entry;

    public Place? PlaceOf(Term leaf) =>
        paths.Provenance.PlaceOf(leaf) is Place place && _variables.GetValueOrDefault(place) == leaf ? place : null;

    /// <summary>The value of a number, which for an unsigned one is not negative unless it has 64 bits.</summary>
    public Variable VariableOf(Place place)
    {
        if (!_variables.TryGetValue(place, out Variable? variable))
        {
            int bits = BitsOf(place);
            ValueSet range = place.IsLength ? ValueSet.Between(0, Math.Min(Chunk.LargestBlock, Terms.ValidPointers.Max) - 1)
                : _contract.TypeOf(place)?.Kind == SourceTypeKind.UnsignedInteger && bits is > 1 and < 64
                    ? ValueSet.Between(0, Operators.LowMask(bits))
                : ValueSet.OfWidth(bits);
            _variables[place] = variable = Terms.Fresh(VariableKind.Unknown, range);
            variable.IsPointer = place.Root is Parameter { Type.Kind: TypeKind.Pointer };
            paths.Provenance.Note(variable, place);
        }

        return variable;
    }

    /// <summary>The number as a register or a cell holds it.</summary>
    public Term StoredValueOf(Place place) => BitsOf(place) > 64 ? VariableOf(place) : Terms.Wrap(VariableOf(place), BitsOf(place));

    public Term TermOf(Affine value) =>
        value.Form.Addends.Aggregate((Term)Terms.Number((long)value.Constant), (total, each) =>
            Terms.AddScaled(total, each.Atom, each.Factor));

    /// <summary>Each with the arguments, and with the values that the caller holds on to.</summary>
    public List<(State State, Term[] Arguments, List<Term> Held)> Build(Contract contract, State start, Term[] arguments)
    {
        _contract = contract;
        if (paths.Rules is { StartsProgram: true, IsTri: false })
        {
            return [WithCommandLine(start, arguments)];
        }

        // A doubly linked list is empty, has one node, or is a segment.
        IEnumerable<Dictionary<Place, int>> choices = [[]];
        foreach (Need list in contract.Needs.Where(need => need.BackLink is not null))
        {
            choices = choices.SelectMany(known => Enumerable.Range(0, 3).Skip(list.MayBeNull ? 0 : 1)
                .Select(length => new Dictionary<Place, int>(known) { [list.Place] = length }));
        }

        return [.. choices.SelectMany(lengths => Build(start.Fork(), lengths))];
    }

    private static int BitsOf(Place place) => place.Root is Parameter parameter ? parameter.Type.Bits : 8 * place.Bytes;

    private List<(State, Term[], List<Term>)> Build(State state, Dictionary<Place, int> lengths)
    {
        (_held, _lengths) = ([], lengths);
        Reach reach = Reach.Of(paths.Executor, [Entry, .. _contract.Needs.SelectMany(need => need.Targets)]);
        foreach (Global global in paths.Rules.StartsProgram ? [] : reach.Globals)
        {
            MemoryObject block = paths.Memory.Untouched(paths.Executor.Symbols.AddressOf(global));
            Scalar size = block.Size is null ? Scalar.AnyMeasure : Scalar.Measure(block.Size);
            _unfolding.Put(state, new Chunk(block, Fill(state, Body.Unknown(size), new Need(Place.Of(global), null), isSummary: false)));
        }

        Datum[] data = [.. Entry.Parameters.Select(Place.Of)
            .Select(place => _contract.NeedOf(place) is Need need ? PointerTo(state, need, false) : Number(place))];
        _contract.Conditions.ForEach(condition => Assume(state, condition));
        foreach ((Place tag, ValueSet values) in _contract.Variant)
        {
            paths.Executor.Assume(state, Terms.In(VariableOf(tag), values), Entry.Blocks[0].Terminator, stated: false);
            ValueSet excluded = values.Complement().Intersect(ValueSet.Between(0, StoredValueOf(tag).Max));
            paths.Executor.Assume(state, Terms.In(StoredValueOf(tag), excluded.Complement()), Entry.Blocks[0].Terminator, stated: false);
        }

        List<(State State, Term[] Arguments)> cases = [(state, [])];
        foreach ((Parameter parameter, Datum datum) in Entry.Parameters.Zip(data))
        {
            cases = [.. cases.SelectMany(known =>
                _unfolding.Choose(known.State, datum).Select(each => (each.State, (Term[])[.. known.Arguments, each.Pointer])))];
            foreach ((State each, _) in cases.Where(each => datum.IsPointer && each.Arguments[^1] is Number))
            {
                each.Notes = PathNotes.Of(each) with { NullInput = Place.Of(parameter) };
            }
        }

        return cases.ConvertAll(each =>
            (each.State, each.Arguments, (List<Term>)[.. _held, .. each.Arguments.Where(value => value.MentionsAddress())]));
    }

    private void Assume(State state, Relation condition)
    {
        Inequalities.Relate(state, condition);
        if (condition.Normal is { Form.Addends: [Addend only], Range: var range })
        {
            paths.Executor.Assume(state, Terms.In(only.Atom, range.ToValues()), Entry.Blocks[0].Terminator, stated: false);
        }
    }

    private Scalar Number(Place place)
    {
        _held.Add(VariableOf(place));
        return new Scalar(ValueSet.All, BitsOf(place), StoredValueOf(place));
    }

    private MemoryObject NewBlock(string family, Place? place, long before)
    {
        var created = new Event(EventKind.Allocated, Entry, Entry.Blocks[0].Terminator, 0);
        if (place is not null)
        {
            paths.Provenance.Note(created, place, before);
        }

        return new MemoryObject(
            Terms.Fresh(VariableKind.Allocation, ValueSet.All), Terms.Zero)
        { Size = Terms.Zero, Family = family, Created = created };
    }

    private Datum PointerTo(State state, Need need, bool isSummary)
    {
        Datum[] nothing = need.MayBeNull ? [Scalar.Null] : [];
        if (!need.Targets.IsEmpty)
        {
            return new OneOf([.. need.Targets.Select(function => new Link(paths.Executor.Symbols.AddressOf(function), 0)), .. nothing]);
        }

        isSummary |= !need.Links.IsEmpty;
        MemoryObject block = NewBlock(need.Family, need.Place, need.Before);
        long least = need.Before + Math.Max(need.Bytes, need.StringAt + 1 ?? 0);
        var size = new Scalar(ValueSet.Between(least, need is { Sizes.IsEmpty: true, StringAt: null }
            ? least
            : Math.Min(Chunk.LargestBlock, Terms.ValidPointers.Max)), 64)
        { Use = ScalarUse.Measure };
        paths.Origins.NoteType(block with { Size = Terms.Number(least) }, need.Pointee);
        Body body = Fill(state, Body.Unknown(size), need, isSummary);
        if (isSummary)
        {
            body = body with { Terminators = need.StringAt is long from ? Terminators.From(need.Before + from) : null };
            return need.BackLink is long back ? DoublyLinked(state, need, block, body, back) : new Owned(
                block, need.Links.Aggregate(body, (node, link) => node.With(link, paths.Executor.PointerBytes, Recursive.Instance)),
                    need.MayBeNull);
        }

        Term bytes = _unfolding.TermOf(state, size, 64);
        void Holds(Affine extent) =>
            Inequalities.Relate(state, Relation.Difference(Affine.Of(bytes), extent, Interval.AtLeast(need.Before)));
        need.Sizes.ForEach(Holds);
        if (need.StringAt is long start)
        {
            Variable length = VariableOf(need.Place.At(0, 0));
            Holds(Affine.Of(length) with { Constant = start + 1 });
            Term end = Terms.Add(length, need.Before + start);
            body = body with { Terminators = Terminators.At(Terms.Number(need.Before + start), end, end) };
            _held.Add(length);
        }

        _unfolding.Put(state, new Chunk(block, body with { Size = Scalar.Measure(bytes) }));
        _held.Add(block.Base);
        var link = new Link(block.Base, need.Before);
        return need.MayBeNull ? new OneOf([link, .. nothing]) : link;
    }

    private Datum DoublyLinked(State state, Need need, MemoryObject block, Body node, long back)
    {
        int word = paths.Executor.PointerBytes;
        (long next, int length) = (need.Links.Min, _lengths[need.Place]);
        var form = new SegmentForm(need.Bytes, word, new LinkForm(Math.Min(next, back), 0), new LinkForm(Math.Max(next, back), 0));
        var list = new Chunk(block, node.With(next, word, Scalar.Null).With(back, word, Scalar.Null));
        if (length == 0)
        {
            return Scalar.Null;
        }

        list = length == 1 ? list : list with { Form = form, Last = Terms.Fresh(VariableKind.Allocation, ValueSet.All) };
        _unfolding.Put(state, list);
        return new Link(next < back ? list.First : list.Last, 0);
    }

    /// <summary>Puts the numbers and the pointers that a block holds into its body.</summary>
    private Body Fill(State state, Body body, Need holder, bool isSummary)
    {
        foreach (Place number in _contract.Numbers.Where(number => number.Holder == holder.Place && !isSummary))
        {
            body = body.With(holder.Before + number.Offset, number.Bytes, Number(number));
        }

        foreach (Need held in _contract.HeldBy(holder.Place).Where(held => held.Place.Array is null))
        {
            body = body.With(holder.Before + held.Place.Offset, held.Place.Bytes, PointerTo(state, held, isSummary));
        }

        List<Need> parts = [.. _contract.HeldBy(holder.Place).Where(held => held.Place.Array is not null)];
        if (parts is not [{ Place.Array: Stepping array }, ..])
        {
            return body;
        }

        Body element = parts.Aggregate(
            Body.Unknown(Scalar.AnyMeasure, array.Stride), (known, part) =>
                known.With(part.Place.Offset, part.Place.Bytes, PointerTo(state, part, true)));
        Term end = TermOf(holder.EndOf(array));
        return body with
        {
            Stepping = array,
            Elements = new Elements(array.Start, array.Stride, [new Run(Scalar.Measure(end), element, IsSingle: false)])
        };
    }

    /// <summary>What C promises <c>main</c>: <c>argv</c> holds <c>argc</c> strings of any length, and then null.</summary>
    private (State, Term[], List<Term>) WithCommandLine(State state, Term[] arguments)
    {
        Term[] values = [.. arguments.Select((argument, index) => index == 0 ? argument : paths.AnyValue(64))];
        if (Entry.Parameters is not [{ Type.Kind: TypeKind.Integer }, { Type.Kind: TypeKind.Pointer } words, ..]
            || !paths.Rules.Uses(words))
        {
            return (state, values, []);
        }

        int word = paths.Executor.PointerBytes;
        var anyLength = new Scalar(ValueSet.Between(1, int.MaxValue), 64) { Use = ScalarUse.Measure };
        var text = new Owned(
            NewBlock(Chunk.Borrowed, null, 0), Body.Unknown(anyLength) with { Terminators = Terminators.From(0) }, MayBeNull: false);
        Run Upto(Term end, Datum datum) =>
            new(Scalar.Measure(end), Body.Unknown(Scalar.AnyMeasure, word).With(0, word, datum), IsSingle: false);
        Term last = Terms.Scale(values[0], word);
        MemoryObject vector = NewBlock(Chunk.Borrowed, null, 0);
        _unfolding.Put(state, new Chunk(vector, Body.Unknown(Scalar.Measure(Terms.Add(last, word))) with
        {
            Stepping = new Stepping(0, word, 0, IsIndexed: true),
            Elements = new Elements(0, word, [Upto(last, text), Upto(Terms.Add(last, word), new Filled(0))]),
        }));
        values[1] = vector.Base;
        return (state, values, [vector.Base]);
    }
}
