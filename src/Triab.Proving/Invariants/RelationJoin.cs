using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>Finds linear relations that hold both of a case and of a state. Each is a guess until both sides have bounded it.</summary>
/// <param name="next">What the state knows, with the case's variables defined in it.</param>
/// <param name="widens">A bound that grows goes to about zero, or else is dropped.</param>
internal sealed class RelationJoin(LinearTheory next, Func<Term, bool> isKept, OrderedDictionary<Term, General> variables, bool widens)
{
    private const int MostCounters = 8;
    private const int MostLimits = 20;
    private const int MostRelations = 120;
    private const long LargestFactor = 1 << 12;

    public List<Relation> First() => [.. next.Projected(isKept).Relations.Take(MostRelations)];

    /// <param name="scalars">Those of the joined picture.</param>
    public List<Relation> Join(Case old, Func<LinearTheory> earlier, List<Scalar> scalars)
    {
        OrderedDictionary<LinearForm, Interval> joined = [];
        List<Term> added = [.. variables.Keys.Where(variable => !old.Variables.ContainsKey(variable))];
        bool hasLostEquation = false;
        foreach ((LinearForm form, Interval range) in old.Relations.Where(relation => relation.Form.Addends.All(each => isKept(each.Atom))))
        {
            Interval both = Hull(range, next.BoundsOf(form));
            hasLostEquation |= range.IsSingle && both != range;
            joined[form] = !widens ? both : new Interval(
                both.Min == range.Min ? both.Min : -Relaxed(-both.Min, form), both.Max == range.Max ? both.Max : Relaxed(both.Max, form));
        }

        if (added.Count > 0 || hasLostEquation)
        {
            (LinearSystem before, LinearSystem after) = (earlier().Projected(isKept), next.Projected(isKept));
            IEnumerable<LinearForm> stated = before.Relations.Concat(after.Relations).Select(relation => relation.Form)
                .Where(form => form.Addends.Any(each => added.Contains(each.Atom)));
            IEnumerable<LinearForm> guesses = AffineHull.Of(before, after).Select(relation => relation.Form).Concat(stated)
                .Concat(Differences(added, scalars));
            foreach (LinearForm form in guesses.Where(form =>
                form.Count > 1 && Unit(form) <= LargestFactor && joined.Count < MostRelations))
            {
                if (!joined.ContainsKey(form))
                {
                    Interval range = Telling(form, earlier().BoundsOf(form));
                    joined[form] = range == Interval.All ? range : Telling(form, Hull(range, next.BoundsOf(form)));
                }
            }
        }

        return [.. joined.Where(entry => entry.Value != Interval.All).Select(entry => new Relation(entry.Key, entry.Value))];
    }

    private static Interval Hull(Interval first, Interval second) => second.IsEmpty ? first : first.Hull(second);

    private static long Unit(LinearForm form) => form.Addends.Max(each => Math.Abs(each.Factor));

    private static Int128 Relaxed(Int128 max, LinearForm form) =>
        ((Int128[])[-Unit(form), -1, 0, 1, Unit(form)]).FirstOrDefault(bound => bound >= max, Interval.Infinity);

    /// <summary>Drops a bound that says no more than the types do, or that is far from zero and follows from the ranges.</summary>
    private Interval Telling(LinearForm form, Interval range)
    {
        if (range.IsEmpty)
        {
            return Interval.All;
        }

        bool areAllKnown = form.Addends.All(each => variables.ContainsKey(each.Atom));
        Interval implied = !areAllKnown ? Interval.All : form.Addends.Aggregate(
            Interval.Exactly(0), (total, each) => total.Plus(Interval.Of(variables[each.Atom].Values).Times(each.Factor)));
        Int128 Kept(Int128 max, Int128 free) => max <= Unit(form) || (max < free && max <= LargestFactor) ? max : Interval.Infinity;
        return range.IsSingle ? range : new Interval(-Kept(-range.Min, -implied.Min), Kept(range.Max, implied.Max));
    }

    /// <summary>Each new variable less each number that could be its limit, both counted in elements.</summary>
    private IEnumerable<LinearForm> Differences(List<Term> counters, List<Scalar> scalars)
    {
        IEnumerable<Term> terms = scalars.Select(scalar => scalar.Term).OfType<Term>()
            .Select(term => term is Operation { Operator: Operator.Wrap } wrap ? wrap.Left : term)
            .Select(term => term.Symbolic is Sum { Addends: [Addend only] } ? only.Atom : term.Symbolic)
            .OfType<Term>();
        List<Term> limits = [.. terms.Concat(terms.SelectMany(term => term.Leaves())).Where(term => !term.IsPointer).Distinct()
            .OrderBy(term => !IsLikelyLimit(term)).Take(MostLimits)];
        bool IsLikelyLimit(Term term) =>
            variables.ContainsKey(term) || scalars.Exists(each => each.Use == ScalarUse.Measure && each.Term == term);
        long StepOf(Term term) => variables.GetValueOrDefault(term)?.Congruence.Modulus ?? term.Step();
        foreach (Term counter in counters.Where(counter => !counter.IsPointer).Take(MostCounters))
        {
            foreach (Term limit in limits.Where(limit => limit != counter))
            {
                // Of a few counters, one may move up to twice as fast as another.
                List<(long Own, long Other)> rates = [(StepOf(limit), StepOf(counter))];
                rates.AddRange(variables[counter].IsMeasure ? [(1, 1)] : []);
                rates.AddRange(variables.ContainsKey(limit) && rates[0] == (1, 1) && counters.Count <= 2 ? [(1, 2), (2, 1)] : []);
                foreach ((long own, long other) in rates)
                {
                    if (LinearForm.Combine(LinearForm.Of(counter), own, LinearForm.Of(limit), -other) is LinearForm form)
                    {
                        yield return new Relation(form, Interval.All).Normal.Form;
                    }
                }
            }
        }
    }
}
