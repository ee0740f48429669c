using System.Collections.Immutable;
using Triab.Ir;
using Triab.Logic.Separation;

namespace Triab.Formats.SmtLib;

/// <summary>The problem, or why the file is outside the fragment of list segments.</summary>
public sealed record SmtLibScript(SeparationProblem? Problem, string? Unsupported);

/// <summary>
/// Reads the SMT-LIB of SL-COMP's list-segment divisions, as of the last <c>check-sat</c>. A predicate is a list segment only if
/// its definition says so. Every <c>set-info</c> is skipped unread.
/// </summary>
public sealed class SmtLibReader
{
    private readonly string _path;
    private readonly Dictionary<string, (int Variable, string? Sort)> _constants = [];
    private readonly Dictionary<string, ListMeaning?> _predicates = [];
    private readonly HashSet<string> _sorts = ["Int"];
    private readonly HashSet<ListMeaning> _meaningsUsed = [];
    private readonly List<SExpression> _datatypes = [];
    private string? _locationSort;
    private string? _constructor;
    private int _variableCount;
    private Formula _asserted = Formula.True;
    private SymbolicHeap? _denied;

    private SmtLibReader(string path) => _path = path;

    /// <summary>Throws <see cref="InputException"/> for text that is not well-formed.</summary>
    public static SmtLibScript Read(string text, string path)
    {
        List<SExpression> commands = SExpression.ParseAll(text, path);
        var reader = new SmtLibReader(path);
        if (commands.Find(command => command.Head is null) is { } stray)
        {
            throw reader.Error(stray, "expected an SMT-LIB command, such as (assert ...)");
        }

        commands = [.. commands.TakeWhile(command => command.Head != "exit")];
        int last = commands.FindLastIndex(command => command.Head == "check-sat");
        if (last < 0)
        {
            throw new InputException($"{path}: the file asks nothing; end it with (check-sat)");
        }

        try
        {
            commands[..last].ForEach(reader.Execute);
            return new(new(reader._asserted.Heap, reader._denied, reader._meaningsUsed.FirstOrDefault()), null);
        }
        catch (NotSupportedException unsupported)
        {
            return new(null, unsupported.Message);
        }
    }

    private static NotSupportedException Unsupported(SExpression at, string what) => new($"line {at.Line}: {what} is not supported");

    private InputException Error(SExpression at, string message) => InputException.At(_path, at.Line, at.Column, message);

    private void Execute(SExpression command)
    {
        switch (command.Head, command.Arguments)
        {
            case ("set-logic" or "set-info" or "set-option" or "check-sat" or "get-model" or "get-info" or "echo", _):
                break;
            case ("declare-sort", [{ Word: { } sort }, { Word: "0" }]):
                _sorts.Add(sort);
                break;
            case ("declare-datatypes", [var names, var bodies]) when names.Items.Count == bodies.Items.Count:
                _datatypes.AddRange(names.Items.Zip(bodies.Items, (name, body) => body with { Word = name.Head }));
                break;
            case ("declare-datatype", [{ Word: { } name }, var body]):
                _datatypes.Add(body with { Word = name });
                break;
            case ("declare-heap", [{ Items: [{ Word: { } location }, { Word: { } cell }] }]) when _locationSort is null:
                DeclareHeap(command, location, cell);
                break;
            case ("declare-const", [{ Word: not null }, _]) or ("declare-fun", [{ Word: not null }, { Word: null, Items: [] }, _]):
                if (!_constants.TryAdd(command.Items[1].Word!, (++_variableCount, command.Items[^1].Word)))
                {
                    throw Error(command, $"'{command.Items[1].Word}' is declared twice; rename one");
                }

                break;
            case ("define-fun-rec", [{ Word: { } name }, var parameters, { Word: "Bool" }, var body]) when !_predicates.ContainsKey(name):
                _predicates[name] = Recognize(name, parameters, body);
                break;
            case ("assert", [var formula]):
                Assert(formula);
                break;
            default:
                throw Unsupported(command, $"this '{command.Head}' command");
        }
    }

    private void DeclareHeap(SExpression command, string location, string cell)
    {
        if (_datatypes.Find(type => type.Word == cell) is { Items: [{ Items: [{ Word: { } constructor }, { Items: [_, var field] }] }] }
            && field.Word == location)
        {
            _constructor = constructor;
        }

        _locationSort = _sorts.Contains(location) && (_constructor is not null || cell == location)
            ? location
            : throw Unsupported(command, "a heap whose cells hold anything but one location");
    }

    /// <summary>Null unless the definition is that of a list segment, up to names and the order of operands.</summary>
    private ListMeaning? Recognize(string name, SExpression parameters, SExpression body)
    {
        if (parameters.Items.Count != 2 || body is not { Head: "or", Arguments.Count: 2 })
        {
            return null;
        }

        SymbolicHeap[] cases;
        try
        {
            Scope scope = Bind(parameters, new([], name));
            cases = [.. body.Arguments.Select(part => ReadFormula(part, scope).Heap).OrderBy(heap => heap.Atoms.Length)];
            (HeapTerm start, HeapTerm end) = (scope.Bound[parameters.Items[0].Head!], scope.Bound[parameters.Items[1].Head!]);
            bool Relates(PureFact fact) => (fact.Left, fact.Right) == (start, end) || (fact.Left, fact.Right) == (end, start);
            bool isList = cases[0] is { Atoms: [], Facts: [{ IsEqual: true } ends], IsOpen: false }
                && cases[1] is { Existentials: [var next], IsOpen: false } step
                && Relates(ends)
                && step.Facts.All(fact => !fact.IsEqual && Relates(fact))
                && step.Atoms.Length == 2
                && step.Atoms.Contains(new PointsTo(start, new(next)))
                && step.Atoms.Contains(new Segment(new(next), end, NodeShape.Cell));
            return !isList || start == end ? null : cases[1].Facts.IsEmpty ? ListMeaning.Lax : ListMeaning.Acyclic;
        }
        catch (NotSupportedException)
        {
            return null;
        }
    }

    private void Assert(SExpression formula)
    {
        if (formula.Head == "and")
        {
            formula.Arguments.ForEach(Assert);
            return;
        }

        Scope scope = new([], Defining: null);
        if (formula is { Head: "not", Arguments: [var denied] } && !IsComparison(denied))
        {
            _denied = _denied is null ? ReadFormula(denied, scope).Heap : throw Unsupported(formula, "a second negated formula");
            return;
        }

        _asserted = Conjoin(formula, _asserted, ReadFormula(formula, scope));
    }

    private static bool IsComparison(SExpression formula) => formula is { Head: "=" or "distinct", Arguments.Count: 2 };

    private static Formula Conjoin(SExpression at, Formula left, Formula right) => left.IsPure || right.IsPure
        ? new(left.Heap.Star(right.Heap) with { IsOpen = left.Heap.IsOpen && right.Heap.IsOpen }, left.IsPure && right.IsPure)
        : throw Unsupported(at, "'and' of two spatial formulas");

    private Formula ReadFormula(SExpression formula, Scope scope)
    {
        List<SExpression> arguments = formula.Arguments;
        switch (formula.Word ?? formula.Head, arguments)
        {
            case ("true", []):
                return Formula.True;
            case ("false", []):
                return Formula.Of([PureFact.Distinct(HeapTerm.Null, HeapTerm.Null)]);
            case ("emp" or "sep.emp", []) or ("_" or "as", [{ Word: "emp" }, ..]):
                return new(SymbolicHeap.Empty, IsPure: false);
            case ("=" or "distinct", { Count: >= 2 and <= 1000 }):
                HeapTerm[] terms = [.. arguments.Select(term => ReadTerm(term, scope))];
                return Formula.Of(
                    from index in Enumerable.Range(0, terms.Length)
                    from later in terms[(index + 1)..]
                    select new PureFact(terms[index], later, IsEqual: formula.Head == "="));
            case ("not", [var inner]) when IsComparison(inner):
                return Formula.Of([ReadFormula(inner, scope).Heap.Facts[0].Negate()]);
            case ("and", [_, ..]):
                return arguments.Aggregate(Formula.True, (sum, part) => Conjoin(part, sum, ReadFormula(part, scope)));
            case ("sep", [_, ..]):
                return new(arguments.Aggregate(SymbolicHeap.Empty, (sum, part) => sum.Star(ReadFormula(part, scope).Heap)), IsPure: false);
            case ("exists", [var variables, var body]):
                ImmutableArray<int> bound = [.. Enumerable.Range(_variableCount + 1, variables.Items.Count)];
                Formula read = ReadFormula(body, Bind(variables, scope));
                return read with { Heap = read.Heap with { Existentials = read.Heap.Existentials.AddRange(bound) } };
            case ("pto", [var address, var content]):
                return Formula.Of(new PointsTo(ReadTerm(address, scope), ReadContent(content, scope)));
            case ({ } name, _) when name == scope.Defining || _predicates.ContainsKey(name):
                CheckIsList(formula, name, scope);
                return Formula.Of(new Segment(ReadTerm(arguments[0], scope), ReadTerm(arguments[1], scope), NodeShape.Cell));
            default:
                throw Unsupported(formula, $"'{formula.Word ?? formula.Head}' in this place");
        }
    }

    private void CheckIsList(SExpression use, string name, Scope scope)
    {
        if (use.Arguments.Count != 2 || (name != scope.Defining && (scope.Defining is not null || _predicates[name] is null)))
        {
            throw Unsupported(use, $"'{name}', which is not defined or not used as a list segment,");
        }

        if (scope.Defining is null && _meaningsUsed.Add(_predicates[name]!.Value) && _meaningsUsed.Count > 1)
        {
            throw Unsupported(use, "a mix of cyclic and acyclic segments");
        }
    }

    private Scope Bind(SExpression variables, Scope scope)
    {
        foreach (SExpression variable in variables.Items)
        {
            scope = variable.Items is [{ Word: { } name }, { Word: { } sort }] && sort == _locationSort
                ? scope with { Bound = scope.Bound.SetItem(name, new HeapTerm(++_variableCount)) }
                : throw Unsupported(variable, "a variable that is not a location of the declared heap");
        }

        return scope;
    }

    private HeapTerm ReadContent(SExpression content, Scope scope) => content switch
    {
        _ when _constructor is null => ReadTerm(content, scope),
        { Arguments: [var next] } when content.Head == _constructor => ReadTerm(next, scope),
        _ => throw Unsupported(content, $"a cell that is not written ({_constructor} LOCATION)"),
    };

    private HeapTerm ReadTerm(SExpression term, Scope scope)
    {
        if (term.Word is not { } name)
        {
            return term is { Head: "as", Arguments: [{ Word: "nil" or "sep.nil" }, { Word: { } sort }] } && sort == _locationSort
                ? HeapTerm.Null
                : throw Unsupported(term, "a term other than a variable or nil");
        }

        if (scope.Bound.TryGetValue(name, out HeapTerm bound))
        {
            return bound;
        }

        if (_constants.TryGetValue(name, out (int Variable, string? Sort) constant))
        {
            return constant.Sort is not null && constant.Sort == _locationSort
                ? new HeapTerm(constant.Variable)
                : throw Unsupported(term, $"'{name}', which is not a location of the declared heap,");
        }

        return name switch
        {
            "nil" => HeapTerm.Null,
            "true" or "false" or [(>= '0' and <= '9') or '#' or '"', ..] => throw Unsupported(term, $"the literal {name}"),
            _ => throw Error(term, $"'{name}' is not declared; add (declare-const {name} {_locationSort ?? "SORT"})"),
        };
    }

    /// <param name="Defining">The predicate whose body this is.</param>
    private sealed record Scope(ImmutableDictionary<string, HeapTerm> Bound, string? Defining);

    /// <param name="IsPure">It says nothing of the heap, and so holds of any.</param>
    private sealed record Formula(SymbolicHeap Heap, bool IsPure)
    {
        public static Formula True { get; } = Of([]);

        public static Formula Of(IEnumerable<PureFact> facts) => new(new([.. facts], []) { IsOpen = true }, IsPure: true);

        public static Formula Of(SpatialAtom atom) => new(new([], [atom]), IsPure: false);
    }
}
