using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>Makes a case that covers an earlier one, if there is one, and one more state with the same key.</summary>
/// <param name="keepsTerms">False for a precondition, which must not mention any value of a caller.</param>
internal sealed class CaseJoin(Exploration paths, Case? old, Sample sample, Widening widening, bool keepsTerms) : Generality
{
    /// <summary>After so many joins, a bound that still grows is given up.</summary>
    private const int PatientJoins = 10;
    private const int UnsignedBits = 32;

    private readonly OrderedDictionary<Term, Slot> _slots = [];
    private readonly Dictionary<(Term? Before, Term After), Term> _names = [];
    private readonly Widening _widening = old is null || widening.Thresholds is null ? Widening.None
        : old.Joins > PatientJoins ? Widening.Plain
        : widening.With(LandmarksOf(paths, sample));

    private LinearTheory? _oldTheory;

    /// <summary>The value in the state of each variable of the case.</summary>
    public IEnumerable<(Term Variable, Term Value)> Bindings => _slots.Select(entry => (entry.Key, entry.Value.After));

    private TermFactory Terms => paths.Terms;

    private LinearTheory OldTheory => _oldTheory ??= paths.Inequalities.TheoryOf(old!.Condition(paths.Executor.Solver), old.Relations);

    /// <summary>The earlier case itself if it covers the state. Null if their pointers differ too much.</summary>
    public Case? Join()
    {
        paths.Executor.Steps += 8 * (1 + sample.Picture.Chunks.Count);
        Picture next = old is null
            ? sample.Picture
            : sample.Picture.Rewrite(same => same, address => sample.Picture.Counterpart(address, old.Picture));
        if (JoinPictures(old?.Picture ?? next, next) is not Picture picture)
        {
            return null;
        }

        List<Scalar> scalars = picture.Scalars();
        paths.Executor.Steps += 2 * scalars.Count;
        HashSet<Term> kept = [.. scalars.SelectMany(scalar => scalar.Term?.Leaves() ?? [])];
        bool IsKept(Term term) => term.IsLeaf ? kept.Contains(term) : term.Leaves().TrueForAll(kept.Contains);
        foreach ((Term variable, Slot slot) in _slots)
        {
            sample.Theory.Define(variable, slot.After);
            if (slot.Before is not null)
            {
                OldTheory.Define(variable, slot.Before);
            }
        }

        var variables = new OrderedDictionary<Term,
            General>(_slots.Select(entry => KeyValuePair.Create(entry.Key, Generalize(entry.Key, entry.Value))));
        var relations = new RelationJoin(sample.Theory, IsKept, variables, widens: _widening.Thresholds is not null);
        var joined = old is null
            ? new Case(picture, variables, FirstFacts(kept, IsKept), relations.First(), Joins: 0)
            : new Case(picture, variables, JoinFacts(IsKept), relations.Join(old, () => OldTheory, scalars), old.Joins + 1);
        return old is not null && AreEqual(old, joined) ? old : joined;
    }

    protected override Scalar JoinNumbers(Scalar earlier, Scalar next)
    {
        if (TermOf(earlier) is not Term before || TermOf(next) is not Term after)
        {
            return earlier with { Values = ValueSet.All, Term = null };
        }

        if (before.SameAs(after) && MayKeep(before))
        {
            return earlier;
        }

        // An unsigned number is named by its zero extension, in which its order is that of the integers.
        bool isUnsigned = earlier.Bits == UnsignedBits && earlier.Use != ScalarUse.Signed
            && (earlier.Use == ScalarUse.Unsigned || next.Use == ScalarUse.Unsigned);
        Term View(Term term) => isUnsigned ? Terms.ZeroExtend(term, UnsignedBits) : term;
        Term named = before is Operation { Operator: Operator.Wrap } wrap && isUnsigned ? wrap.Left : before;
        bool isOwn = old?.Variables.ContainsKey(named) == true && isUnsigned == (named != before);
        (before, after) = (isOwn ? named : View(before), View(after));
        if (!_names.TryGetValue((before, after), out Term? variable))
        {
            isOwn &= !_slots.ContainsKey(before);
            _names[(before, after)] = variable = isOwn ? before : Terms.Fresh(VariableKind.Forgotten, ValueSet.All);
            ValueSet whole = isUnsigned ? ValueSet.Between(0, uint.MaxValue) : ValueSet.OfWidth(earlier.Bits);
            _slots[variable] = new Slot(isOwn || old is null ? null : before, after, whole, earlier.Use == ScalarUse.Measure);
            paths.Provenance.Inherit(variable, before);
            paths.Provenance.Inherit(variable, after);
        }

        _slots[variable] = _slots[variable] with { IsMeasure = _slots[variable].IsMeasure || earlier.Use == ScalarUse.Measure };
        return earlier with
        {
            Values = ValueSet.All,
            Term = isUnsigned ? Terms.Wrap(variable, UnsignedBits) : variable,
            Use = isUnsigned ? ScalarUse.Unsigned : earlier.Use,
        };
    }

    protected override Scalar JoinSummaries(Scalar earlier, Scalar next)
    {
        // Blocks that all have one size, such as the rows of a matrix, keep its tie to other numbers.
        if (earlier is { Use: ScalarUse.Measure, Term: not null } && next.Term is not null
            && !(earlier.Term is Number && next.Term is Number))
        {
            return JoinNumbers(earlier, next) with { Values = _widening.Join(earlier.Values, next.Values, ValueSet.All) };
        }

        bool isKept = earlier.Term is not null && next.Term?.SameAs(earlier.Term) == true && MayKeep(earlier.Term);
        return earlier with
        {
            Values = _widening.Join(earlier.Values, next.Values, earlier.Use == ScalarUse.Measure
                ? ValueSet.All
                : ValueSet.OfWidth(earlier.Bits)),
            Term = isKept ? earlier.Term : null,
        };
    }

    protected override Scalar Unpaired(Scalar scalar) =>
        scalar.Term is Term term && MayKeep(term) && !term.Leaves().Exists(old!.Variables.ContainsKey)
            ? scalar
            : scalar with { Term = null };

    protected override bool MayForget(Link link) => link.IsToGlobal;

    /// <summary>Sizes and ends of strings, and counts of elements, at which a loop is likely to stop.</summary>
    private static IEnumerable<long> LandmarksOf(Exploration paths, Sample sample)
    {
        IEnumerable<long> constants = sample.Picture.Scalars().Where(scalar => scalar.Term is Number { Constant: > 2 })
            .Select(scalar => scalar.Term!.Constant);
        IEnumerable<long> literals = sample.Picture.Roots.SelectMany(root => root.Links)
            .Select(link => Contents.ConstantAt(link.Target)?.Bytes).OfType<long>();
        IEnumerable<long> tables = PathNotes.Of(sample.State).Steppings.Keys.OrderBy(block => block.Id)
            .Select(block => paths.Memory.ObjectAt(sample.State, block).Size).OfType<Number>().Select(size => size.Constant);
        return literals.Concat(tables).Concat(constants).Distinct().Take(PatientJoins).SelectMany(bound => new[] { bound - 1, bound });
    }

    private static bool AreEqual(Case first, Case second) => first.Picture.Roots.SequenceEqual(second.Picture.Roots)
        && first.Picture.Chunks.Zip(second.Picture.Chunks).All(pair => pair.First.Body == pair.Second.Body)
        && first.Variables.Count == second.Variables.Count
        && first.Variables.All(entry => second.Variables.GetValueOrDefault(entry.Key) == entry.Value)
        && first.Facts.SequenceEqual(second.Facts) && first.Relations.SequenceEqual(second.Relations);

    /// <summary>An address has another name in each state, so no case mentions one outside its links.</summary>
    private bool MayKeep(Term term) => term is Number || (keepsTerms && !term.MentionsAddress());

    private Term? TermOf(Scalar scalar) => scalar.Term ?? (scalar.Values.IsSingle ? Terms.Number(scalar.Values.Min) : null);

    private Picture? JoinPictures(Picture earlier, Picture next)
    {
        Datum?[] roots = [.. earlier.Roots.Zip(next.Roots, (mine, theirs) => Join(mine, theirs, isSummary: false))];
        List<Chunk> chunks = [];
        foreach ((Chunk mine, Chunk theirs) in earlier.Chunks.Zip(next.Chunks))
        {
            if (Join(mine.Body, theirs.Body, isSummary: mine.Form is not null) is not Body body)
            {
                return null;
            }

            chunks.Add(mine with { Body = body });
        }

        return roots.Contains(null) ? null : new Picture(earlier, roots!, chunks);
    }

    private General Generalize(Term variable, Slot slot)
    {
        ValueSet Sharpened(ValueSet values, LinearTheory theory) => values.Intersect(slot.Whole) is var typed
            && typed.Intersect(theory.BoundsOf(LinearForm.Of(variable)).ToValues()) is { IsEmpty: false } sharp ? sharp : values;

        General? known = old?.Variables.GetValueOrDefault(slot.Before ?? variable);
        ValueSet after = paths.ValuesOf(sample.State, slot.After);
        after = known is not null && after.IsSubsetOf(known.Values) ? after : Sharpened(after, sample.Theory);
        ValueSet before = known?.Values ?? (slot.Before is null
            ? after
            : Sharpened(paths.Executor.Solver.ValuesOf(old!.Condition(paths.Executor.Solver), slot.Before), OldTheory));
        Congruence congruence = !slot.IsMeasure ? Congruence.Any : CongruenceOf(slot.After, () => sample.Theory);
        congruence = congruence.Join(known?.Congruence ?? (slot.Before is null ? congruence : CongruenceOf(slot.Before, () => OldTheory)));
        return new General((known is null ? Widening.None : _widening).Join(before, after, slot.Whole), congruence, slot.IsMeasure);
    }

    /// <summary>Wrapping keeps only the powers of two in a modulus.</summary>
    private static Congruence CongruenceOf(Term term, Func<LinearTheory> theory)
    {
        long step = term.Step();
        return new Congruence(step == 0 || long.IsPow2(step) || theory().IsExact(term) ? step : step & -step, term.Constant);
    }

    private List<Fact> FirstFacts(HashSet<Term> kept, Func<Term, bool> isKept)
    {
        List<Fact> facts = [];
        foreach (Term leaf in kept.Where(leaf => !_slots.ContainsKey(leaf)))
        {
            ValueSet values = paths.ValuesOf(sample.State, leaf).Intersect(sample.Theory.BoundsOf(LinearForm.Of(leaf)).ToValues());
            facts.AddRange(values.IsEmpty || values == leaf.Range ? [] : [new Fact(leaf, values)]);
        }

        return [.. facts, .. sample.State.Condition.All().Where(fact => !fact.Subject.IsLeaf && isKept(fact.Subject))
            .Select(fact => new Fact(fact.Subject, fact.Values))];
    }

    private List<Fact> JoinFacts(Func<Term, bool> isKept)
    {
        List<Fact> facts = [];
        foreach (Fact fact in old!.Facts.Where(fact => isKept(fact.Subject)))
        {
            ValueSet values = paths.ValuesOf(sample.State, fact.Subject);
            values = values.IsSubsetOf(fact.Values)
                ? values
                : values.Intersect(sample.Theory.BoundsOf(LinearForm.Of(fact.Subject)).ToValues());
            values = (old.Joins == 0 ? Widening.None : _widening).Join(fact.Values, values, fact.Subject.Range);
            if (values == fact.Values || (fact.Subject.IsLeaf && !fact.Subject.Range.IsSubsetOf(values)))
            {
                facts.Add(fact with { Values = values });
            }
        }

        return facts;
    }

    /// <param name="Before">The value in the earlier case, unless that has this variable already.</param>
    private readonly record struct Slot(Term? Before, Term After, ValueSet Whole, bool IsMeasure);
}
