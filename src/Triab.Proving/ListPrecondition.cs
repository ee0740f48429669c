using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving;

/// <summary>A guess that an entry is handed whole lists, each on its own. It counts for nothing until a proof starts from it.</summary>
internal sealed class ListPrecondition
{
    private const int MostLists = 4;

    private readonly PathRules _rules;
    private readonly List<Input> _inputs;
    private readonly bool _holdersAreOnHeap;

    private ListPrecondition(PathRules rules, List<Input> inputs, bool holdersAreOnHeap) =>
        (_rules, _inputs, _holdersAreOnHeap) = (rules, inputs, holdersAreOnHeap);

    /// <summary>From the declared types; in <c>.tri</c>, from how far the unrolled paths followed each input.</summary>
    public static IEnumerable<ListPrecondition> Guesses(ExactPolicy unrolled)
    {
        HashSet<Term> used = [.. unrolled.Endings.SelectMany(ending => PathNotes.Of(ending.State).Footprint).Select(demand => demand.Base)];
        PathRules rules = unrolled.Rules;
        Input? OfCells(Parameter parameter) =>
            used.Contains(unrolled.Executor.Terms.Content(unrolled.Arguments[parameter.Id], TriPrimitives.CellBytes))
            ? new Input(parameter, 0, new ListForm(TriPrimitives.CellBytes, TriPrimitives.CellBytes, default, null), "")
            : new Input(parameter, TriPrimitives.CellBytes, null, "");

        List<Input> inputs =
        [
            .. rules.Entry.Parameters.Where(parameter => used.Contains(unrolled.Arguments[parameter.Id]))
                .Select(parameter => rules.IsTri ? OfCells(parameter) : OfType(parameter)).OfType<Input>(),
        ];
        bool[] placements = rules.IsTri ? [true] : inputs.Exists(input => input.HolderBytes > 0) ? [false, true] : [false];
        return inputs.Count(input => input.Form is not null) > MostLists
            ? []
            : placements.Select(onHeap => new ListPrecondition(rules, inputs, onHeap));
    }

    /// <summary>The proof took each input to be a block of its own. Where that may be any memory, it is said to be no global.</summary>
    public string Write(IEnumerable<Global> used)
    {
        bool mayBeGlobal = !_holdersAreOnHeap && _inputs.Exists(input => input.HolderBytes > 0);
        IEnumerable<string> globals = used.Where(_ => mayBeGlobal).OrderBy(global => global.SourceName, StringComparer.Ordinal)
            .Select(global => $"valid(&{global.SourceName}, {Math.Max(global.Bytes ?? 1, 1)})");
        return string.Join(" * ", _inputs.SelectMany(Describe).Concat(globals).DefaultIfEmpty("emp"));
    }

    /// <summary>Each list is empty, has one node, or is a segment. The caller holds on to what it passes.</summary>
    public List<(State State, Term[] Arguments, Term[] Held)> Cases(Executor executor, State start, Term[] arguments)
    {
        List<(State State, Term[] Arguments, Term[] Held)> cases = [(start, arguments, [])];
        foreach (Input input in _inputs)
        {
            cases =
            [
                .. from known in cases
                   from length in input.Form is null ? [0] : (int[])[0, 1, 2]
                   let state = known.State.Fork()
                   let pointer = Build(executor, state, input, length)
                   select (state, known.Arguments.Select((old, index) => index == input.Parameter.Id ? pointer : old).ToArray(),
                       (Term[])[.. known.Held, pointer]),
            ];
        }

        return cases;
    }

    private static ListForm? FormOf(SourceType? pointer)
    {
        if (pointer is not { Kind: SourceTypeKind.Pointer, Element: { Kind: SourceTypeKind.Struct, Bytes: > 0 } node })
        {
            return null;
        }

        bool IsLink(SourceField field) => field.Type is { Kind: SourceTypeKind.Pointer, Element: { Kind: SourceTypeKind.Struct } target }
            && target.Bytes == node.Bytes && target.Fields.Select(each => each.Name).SequenceEqual(node.Fields.Select(each => each.Name));
        LinkForm[] links = [.. node.Fields.Where(IsLink).Select(field => new LinkForm(field.BitOffset / 8, 0))];
        return links.Length is 1 or 2 ? new ListForm(node.Bytes, (int)pointer.Bytes, links[0], links.Length == 2 ? links[1] : null) : null;
    }

    private static Input? OfType(Parameter parameter)
    {
        if (parameter.Variable?.Type is not { Kind: SourceTypeKind.Pointer, Element: { Bytes: > 0 } pointee } type)
        {
            return null;
        }

        if (FormOf(type) is ListForm form)
        {
            // Of two links, the one that is not called `next` is taken to lead back.
            bool runsBackwards = form.Previous is LinkForm second
                && pointee.Fields.Any(
                field => field.BitOffset == 8 * second.At && field.Name.Contains("next", StringComparison.OrdinalIgnoreCase));
            return new Input(parameter, 0, form, "") { StartsAtLast = runsBackwards };
        }

        SourceField? head = pointee.Fields.FirstOrDefault(field => FormOf(field.Type) is { Previous: null });
        return head is null
            ? new Input(parameter, pointee.Bytes, FormOf(pointee) is { Previous: null } held ? held : null, "")
            : new Input(parameter, pointee.Bytes, FormOf(head.Type), $"->{head.Name}") { HeadOffset = head.BitOffset / 8 };
    }

    private static Body Unknown(long bytes) => new(new Scalar(ValueSet.Of(bytes), 64), [new Field(0, Cell.Endless, Blank.Anything)]);

    private IEnumerable<string> Describe(Input input, int index)
    {
        string name = input.Parameter.Variable?.Name ?? input.Parameter.Name;
        string first = input.HolderBytes == 0 ? name : $"{(char)('A' + index)}";
        if (input.HolderBytes > 0)
        {
            yield return _rules.IsTri ? $"{name} |-> _" : $"{(_holdersAreOnHeap ? "block" : "valid")}({name}, {input.HolderBytes})";
        }

        if (input is { HolderBytes: > 0, Form: not null })
        {
            yield return $"{name}{input.Head} |-> {first}";
        }

        if (input.Form is ListForm form)
        {
            yield return $"{(form.Previous is null ? "ls" : "dls")}({first}, {(_rules.IsTri ? "null" : "NULL")})";
        }
    }

    private Term Build(Executor executor, State state, Input input, int length)
    {
        TermFactory terms = executor.Terms;
        var unfolding = new Unfolding(executor);
        MemoryObject NewBlock(VariableKind role, long bytes) =>
            new(terms.Fresh(role, ValueSet.All), terms.Zero) { Size = terms.Number(bytes), Family = Families.Malloc };

        var nothing = new Scalar(ValueSet.Of(0), 8 * executor.PointerBytes);
        Datum head = nothing;
        if (input.Form is ListForm form && length > 0)
        {
            Body body = Unknown(form.Bytes).With(form.Next.At, form.PointerBytes, nothing)
                .With((form.Previous ?? form.Next).At, form.PointerBytes, nothing);
            var list = new Chunk(NewBlock(VariableKind.Allocation, form.Bytes), body) { Form = length > 1 ? form : null };
            list = length > 1 && form.Previous is not null ? list with { Last = terms.Fresh(VariableKind.Allocation, ValueSet.All) } : list;
            unfolding.Place(state, list);
            head = new Link(input.StartsAtLast ? list.Last : list.First, 0);
        }

        if (input.HolderBytes == 0)
        {
            return unfolding.TermOf(state, head, 64);
        }

        MemoryObject holder = NewBlock(_holdersAreOnHeap ? VariableKind.Allocation : VariableKind.Stack, input.HolderBytes);
        Body content = Unknown(input.HolderBytes);
        unfolding.Put(state, new Chunk(holder, input.Form is null ? content : content.With(input.HeadOffset, executor.PointerBytes, head)));
        return holder.Base;
    }

    /// <param name="HolderBytes">The size of what the parameter points at, or 0 if that is the list itself.</param>
    /// <param name="Form">Null if there is no list.</param>
    /// <param name="Head">How the holder's pointer to the list is written after the parameter's name.</param>
    private sealed record Input(Parameter Parameter, long HolderBytes, ListForm? Form, string Head)
    {
        public long HeadOffset { get; init; }

        public bool StartsAtLast { get; init; }
    }
}
