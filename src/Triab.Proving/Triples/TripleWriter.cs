using Triab.Engine;
using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Triples;

/// <summary>Writes one triple as a person would.</summary>
internal sealed class TripleWriter(ExactPolicy paths, Precondition before)
{
    private const string Anything = "anything";

    private readonly Notation _notation = new(paths.Rules.IsTri, paths.CommandLine);
    private readonly Solver _solver = paths.Executor.Solver;
    private readonly Memory _memory = paths.Executor.Memory;

    private bool IsTri => paths.Rules.IsTri;

    /// <summary>The precondition alone.</summary>
    public string Write()
    {
        _notation.NameReadings(before.Conditions);
        string text = WriteBefore();
        return _notation.Lettering([text])(text);
    }

    public WrittenTriple Write(Outcomes after, bool isWeighted)
    {
        string precondition = WriteBefore();
        List<WrittenOutcome> outcomes = Flatten(after, isWeighted);
        Func<string, string> letter = _notation.Lettering([precondition, .. outcomes.Select(outcome => outcome.Assertion)]);
        outcomes = Added(outcomes.Select(outcome => outcome with { Assertion = letter(outcome.Assertion) }));
        return new WrittenTriple(letter(precondition), outcomes, before.HasValidInputs(_solver));
    }

    private static string Conjunction(IEnumerable<string> facts, IEnumerable<string> atoms)
    {
        string spatial = string.Join(" * ", atoms);
        return string.Join(" && ", facts.Append(spatial).Where(part => part.Length > 0).DefaultIfEmpty("emp"));
    }

    private static List<WrittenOutcome> Added(IEnumerable<WrittenOutcome> outcomes) =>
    [
        .. outcomes.GroupBy(outcome => outcome with { Weight = null })
            .Select(alike => alike.Aggregate((sum, outcome) => sum with { Weight = sum.Weight + outcome.Weight })),
    ];

    private List<WrittenOutcome> Flatten(Outcomes outcomes, bool isWeighted)
    {
        Rational? whole = isWeighted ? Rational.One : null;
        if (outcomes is Outcomes.Single single)
        {
            return single.IsVoid ? [] : [WriteAfter(single) with { Weight = whole }];
        }

        var several = (Outcomes.Several)outcomes;
        if (several.AllHappen)
        {
            return Added(several.Sides.SelectMany(each =>
                Flatten(each.Side, isWeighted).Select(outcome => outcome with { Weight = outcome.Weight * each.Weight })));
        }

        List<List<WrittenOutcome>> sides =
            [.. several.Sides.Select(each => Flatten(each.Side, isWeighted)).DistinctBy(WrittenOutcome.Join)];
        string alternatives = string.Join(" or ", sides.Select(side => $"({WrittenOutcome.Join(side)})"));
        return sides.Count == 1 ? sides[0] : [new WrittenOutcome("either", alternatives) { Weight = whole }];
    }

    private string WriteBefore()
    {
        // A test is left out if the cells, or the tests that are shown, imply it. Later tests tend to be the sharper ones.
        PathCondition known = default;
        List<Demand> nulls = [.. before.Demands.Where(demand => demand.Kind == DemandKind.Null)];
        foreach (Term fact in before.Demands.SelectMany(demand => demand.Facts))
        {
            _solver.Assume(ref known, fact);
        }

        PathCondition all = known;
        before.Conditions.ForEach(condition => _solver.Assume(ref all, condition));

        // A cell whose content is fixed shows that value.
        HashSet<Term> substituted = [];
        foreach (Demand cell in before.Demands.Where(demand => demand.Bytes is > 0 and <= 8))
        {
            Content content = _solver.Terms.Content(_solver.Terms.Add(cell.Base, cell.Offset), (int)cell.Bytes);
            if (_solver.ValuesOf(all, content) is { IsSingle: true } value && _solver.Assume(ref known, content, value, stated: true))
            {
                _notation.Fix(content, value.Min);
                substituted.Add(content);
            }
        }

        List<Term> shown = [];
        foreach (Term condition in before.Conditions.Reverse())
        {
            if (_solver.Decide(known, condition) != true)
            {
                shown.Insert(0, condition);
                _solver.Assume(ref known, condition);
            }
        }

        string[] atoms = [.. before.Demands.SelectMany(demand => WriteDemand(demand, state: null))];
        return Conjunction(shown.Select(_notation.Write).Concat(nulls.Where(demand => !substituted.Contains(demand.Base))
            .Select(demand => $"{_notation.Write(demand.Base)} == {_notation.Null}")), atoms);
    }

    /// <summary>As it is in a state, or without one as it was on entry.</summary>
    private IEnumerable<string> WriteDemand(Demand demand, State? state)
    {
        Term address = _solver.Terms.Add(demand.Base, demand.Offset);
        if (demand.Kind is DemandKind.Freed or DemandKind.Block)
        {
            yield return $"{(demand.Kind == DemandKind.Freed ? "freed" : "block")}({_notation.Write(address)})";
        }
        else if (demand.Bytes > 8)
        {
            yield return $"{_notation.Place(demand.Base, demand.Offset, demand.Bytes)} |-> _";
        }
        else if (demand.Bytes > 0)
        {
            Term value = state is null
                ? _solver.Terms.Content(address, (int)demand.Bytes)
                : _memory.Read(state, new Address(demand.Base, null, demand.Offset), (int)demand.Bytes);
            yield return PointsTo(demand.Base, demand.Offset, demand.Bytes, value);
        }
    }

    private string PointsTo(Term start, long offset, long bytes, Term value) =>
        $"{_notation.Place(start, offset, bytes)} |-> {_notation.Stored(start, offset, bytes, value)}";

    private WrittenOutcome WriteAfter(Outcomes.Single outcome)
    {
        if (outcome.Ending is not Ending ending)
        {
            return new WrittenOutcome(Anything, "");
        }

        string place = $"line {ending.At.Location.Line}";
        if (ending.Kind == EndKind.Unknown)
        {
            return new WrittenOutcome(Anything, "") { Cause = $"{place}: {ending.Reason}" };
        }

        List<string> facts = [.. WriteValues(ending)];
        string assertion = Conjunction(facts, WriteHeap(ending.State, outcome.Frame, facts));
        string fault = ending.Reason == Rule.Error.Name() ? place : $"{ending.Reason}, {place}";
        return ending.Kind switch
        {
            EndKind.Faulted => new WrittenOutcome("error", assertion) { Cause = fault },
            EndKind.Aborted => new WrittenOutcome("abort", assertion) { Cause = place },
            _ when ending.At is Call => new WrittenOutcome("exit", assertion) { Cause = place },
            _ => new WrittenOutcome("ok", assertion) { Cause = ending.Kind == EndKind.Leaked && !IsTri ? "leaks" : null },
        };
    }

    private IEnumerable<string> WriteValues(Ending ending)
    {
        if (ending.Result is { UndefinedBits: 0 } result)
        {
            yield return $"result == {_notation.Typed(result, paths.Rules.Entry.SourceReturnType)}";
        }

        foreach ((SourceVariable variable, Term value) in ((ending.At as Return)?.FinalVariables ?? []).Zip(ending.FinalValues))
        {
            bool isUnchanged = value is Variable { Meaning: Parameter parameter } && parameter.Variable == variable;
            if (value.UndefinedBits == 0 && !isUnchanged)
            {
                yield return $"{variable.Name}' == {_notation.Write(value)}";
            }
        }
    }

    private List<string> WriteHeap(State state, Demand[] frame, List<string> facts)
    {
        List<MemoryObject> blocks = state.ObjectsTagged(MemoryObject.AnyTag);
        List<MemoryObject> freed = blocks.FindAll(block => block.Lifetime == Lifetime.Freed);
        bool IsGone(Demand demand) =>
            freed.Exists(block => _solver.Decide(before.Path, _solver.Terms.Equal(block.Base, demand.Base)) == true && !block.IsAllocation);

        IEnumerable<(Demand Demand, State? State)> cells =
            [.. PathNotes.Of(state).Footprint.Select(demand => (demand, (State?)state)), .. frame.Select(demand => (demand, (State?)null))];
        List<string> atoms =
        [
            .. cells.Where(cell => !IsGone(cell.Demand))
                .OrderBy(cell => before.Demands.FindIndex(demand => Precondition.Essence(demand) == Precondition.Essence(cell.Demand)))
                .SelectMany(cell => WriteDemand(cell.Demand, cell.State)),
        ];

        // Writing a pointer to a block tells its type, so the blocks that are mentioned go first.
        List<MemoryObject> fresh = blocks.FindAll(block => block is { IsAllocation: true, Lifetime: Lifetime.Live });
        bool IsMentioned(MemoryObject block) =>
            atoms.Concat(facts).Any(text => text.Contains(Notation.Mark(block.Base), StringComparison.Ordinal));
        while ((fresh.Find(IsMentioned) ?? fresh.FirstOrDefault()) is MemoryObject block)
        {
            fresh.Remove(block);
            atoms.AddRange(WriteBlock(state, block));
        }

        IEnumerable<MemoryObject> shown = freed.Where(block => !block.IsAllocation || IsMentioned(block));
        return [.. atoms, .. shown.Select(block => $"freed({_notation.Write(_solver.Terms.Add(block.Base, block.FreedAt))})")];
    }

    private List<string> WriteBlock(State state, MemoryObject block)
    {
        if (IsTri)
        {
            return [PointsTo(
                block.Base, 0, TriPrimitives.CellBytes, _memory.Read(state, new Address(block.Base, null, 0), TriPrimitives.CellBytes))];
        }

        string kind = block.Backing is Number { Constant: 0 } && block.Cells.All(cell => !cell.IsSpan) ? "zeroed" : "block";
        return
        [
            $"{kind}({_notation.Write(block.Base)}{(block.Size is null ? "" : $", {_notation.Write(block.Size)}")})",
            .. block.Cells.Where(cell => !cell.IsSpan).Select(cell => PointsTo(block.Base, cell.Offset, cell.Bytes, cell.Value)),
        ];
    }
}
