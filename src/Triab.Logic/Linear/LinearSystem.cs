using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Triab.Logic.Pure;

namespace Triab.Logic.Linear;

/// <summary>Counts the work of some systems, for a budget.</summary>
public sealed class WorkMeter
{
    public long Work { get; set; }
}

/// <summary>
/// A conjunction of linear relations over the integers, decided by Fourier and Motzkin's elimination with rounded bounds. Where that
/// would grow too large it drops relations, so a contradiction or a bound that it finds is real, and it may miss one.
/// </summary>
public sealed class LinearSystem(WorkMeter meter)
{
    private const int MostRelations = 160;
    private const int LongestForm = 6;

    private readonly Dictionary<Term, Interval> _ranges = [];
    private readonly Dictionary<LinearForm, Interval> _relations = [];

    /// <summary>Set once a contradiction has been met. <see cref="IsRefuted"/> looks for one.</summary>
    public bool IsEmpty { get; private set; }

    /// <summary>Those of two atoms or more.</summary>
    public IEnumerable<Relation> Relations => _relations.Select(entry => new Relation(entry.Key, entry.Value));

    public IEnumerable<Term> Atoms => _ranges.Keys;

    public Interval RangeOf(Term atom) => _ranges.TryGetValue(atom, out Interval range) ? range : Interval.All;

    /// <summary>What the atoms' own ranges say of a form.</summary>
    public Interval RangeOf(LinearForm form)
    {
        Interval total = Interval.Exactly(0);
        foreach ((Term atom, long factor) in form.Span)
        {
            total = total.Plus(RangeOf(atom).Times(factor));
        }

        return total;
    }

    public LinearSystem Copy() => Part(_ranges.Keys, _relations.Keys);

    public void Add(Relation relation)
    {
        meter.Work++;
        (LinearForm form, Interval range) = relation.Normal;
        Interval implied = RangeOf(form);
        IsEmpty |= implied.Intersect(range).IsEmpty;
        if (form.Count == 1)
        {
            _ranges[form.Span[0].Atom] = implied.Intersect(range);
        }
        else if (!range.Contains(implied))
        {
            // A side that the atoms' ranges imply would only multiply in an elimination.
            range = range.IsSingle ? range : new Interval(
                range.Min <= implied.Min ? -Interval.Infinity : range.Min, range.Max >= implied.Max ? Interval.Infinity : range.Max);
            _relations[form] = range = _relations.TryGetValue(form, out Interval known) ? known.Intersect(range) : range;
            IsEmpty |= range.IsEmpty;
            foreach (Addend addend in form.Span)
            {
                _ranges.TryAdd(addend.Atom, Interval.All);
            }
        }
    }

    public bool IsRefuted() => IsEmpty || Projected(_ => false).IsEmpty;

    /// <summary>Whether more relations contradict the part of the system that shares atoms with them.</summary>
    public bool Excludes(Relation[] relations)
    {
        LinearSystem part = Around(relations.SelectMany(relation => relation.Form.Addends));
        Array.ForEach(relations, part.Add);
        part.EliminateAllBut(_ => false);
        return part.IsEmpty;
    }

    /// <summary>Empty if a contradiction was met.</summary>
    /// <param name="probe">An atom that the system does not mention.</param>
    public Interval BoundsOf(Affine value, Term probe)
    {
        LinearSystem part = Around(value.Form.Addends);
        if (part._relations.Count == 0 && !IsEmpty)
        {
            return RangeOf(value.Form).Shift(value.Constant);
        }

        long divisor = value.Form.Count == 0 ? 1 : value.Form.Divisor;
        part.Add(Relation.Difference(
            new Affine(value.Form.DivideBy(divisor), 0), new Affine(LinearForm.Of(probe), 0), Interval.Exactly(0)));
        part.EliminateAllBut(atom => atom == probe);
        return part.IsEmpty ? new Interval(1, 0) : part.RangeOf(probe).Times(divisor).Shift(value.Constant);
    }

    /// <summary>What follows about some of the atoms.</summary>
    public LinearSystem Projected(Func<Term, bool> isKept)
    {
        LinearSystem copy = Copy();
        copy.EliminateAllBut(isKept);
        return copy;
    }

    private LinearSystem Part(IEnumerable<Term> atoms, IEnumerable<LinearForm> forms)
    {
        var part = new LinearSystem(meter) { IsEmpty = IsEmpty };
        foreach (Term atom in atoms)
        {
            part._ranges[atom] = RangeOf(atom);
        }

        foreach (LinearForm form in forms)
        {
            part._relations[form] = _relations[form];
        }

        meter.Work += 1 + ((part._ranges.Count + part._relations.Count) / 4);
        return part;
    }

    private LinearSystem Around(IEnumerable<Addend> seeds)
    {
        HashSet<Term> atoms = [.. seeds.Select(seed => seed.Atom)];
        List<LinearForm> far = [.. _relations.Keys];
        List<LinearForm> near = [];
        bool Joins(LinearForm form)
        {
            bool touches = false;
            foreach (Addend addend in form.Span)
            {
                touches |= atoms.Contains(addend.Atom);
            }

            foreach (Addend addend in touches ? form.Span : [])
            {
                atoms.Add(addend.Atom);
            }

            near.AddRange(touches ? [form] : ReadOnlySpan<LinearForm>.Empty);
            return touches;
        }

        do
        {
            meter.Work += far.Count / 8;
        }
        while (far.RemoveAll(Joins) > 0);

        return Part(atoms, near);
    }

    private void EliminateAllBut(Func<Term, bool> isKept)
    {
        Dictionary<Term, (int Below, int Above, bool IsDefined)> uses = [];
        foreach (Term atom in _ranges.Keys.Where(atom => !isKept(atom)))
        {
            uses[atom] = default;
        }

        while (!IsEmpty && Cheapest(uses) is Term atom)
        {
            uses.Remove(atom);
            Eliminate(atom);
        }

        foreach (Term atom in uses.Keys)
        {
            _ranges.Remove(atom);
        }
    }

    /// <summary>One that an equation defines, or else the one that makes the fewest new relations.</summary>
    private Term? Cheapest(Dictionary<Term, (int Below, int Above, bool IsDefined)> uses)
    {
        foreach (Term atom in uses.Keys)
        {
            CollectionsMarshal.GetValueRefOrNullRef(uses, atom) = default;
        }

        meter.Work += _relations.Count / 4;
        foreach ((LinearForm form, Interval range) in _relations)
        {
            foreach ((Term atom, long factor) in form.Span)
            {
                ref (int Below, int Above, bool IsDefined) use = ref CollectionsMarshal.GetValueRefOrNullRef(uses, atom);
                if (!Unsafe.IsNullRef(ref use))
                {
                    use.Below += (factor > 0 ? range.HasMin : range.HasMax) ? 1 : 0;
                    use.Above += (factor > 0 ? range.HasMax : range.HasMin) ? 1 : 0;
                    use.IsDefined |= range.IsSingle && factor is 1 or -1;
                }
            }
        }

        (Term? best, int least) = (null, int.MaxValue);
        foreach ((Term atom, (int below, int above, bool isDefined)) in uses)
        {
            int cost = isDefined || RangeOf(atom).IsSingle ? -1 : below * above;
            (best, least) = below + above > 0 && cost < least ? (atom, cost) : (best, least);
        }

        return best;
    }

    private void Eliminate(Term atom)
    {
        // Each is turned so that the atom's factor is positive.
        List<(Relation Relation, long Factor)> users = [(new Relation(LinearForm.Of(atom), RangeOf(atom)), 1)];
        foreach ((LinearForm form, Interval range) in _relations)
        {
            if (form.FactorOf(atom) is not 0 and long factor)
            {
                _relations.Remove(form);
                users.Add(factor > 0 ? (new Relation(form, range), factor) : (new Relation(form.DivideBy(-1), range.Times(-1)), -factor));
            }
        }

        _ranges.Remove(atom);
        int equation = -1;
        for (int index = 0; index < users.Count; index++)
        {
            equation = users[index].Relation.Range.IsSingle && (equation < 0 || users[index].Factor < users[equation].Factor)
                ? index
                : equation;
        }

        for (int first = 0; first < users.Count; first++)
        {
            for (int second = first + 1; second < users.Count; second++)
            {
                if (equation < 0 || first == equation || second == equation)
                {
                    Cancel(users[first], users[second]);
                }
            }
        }
    }

    private void Cancel((Relation Relation, long Factor) left, (Relation Relation, long Factor) right)
    {
        long common = LinearForm.Gcd(left.Factor, right.Factor);
        (long leftTimes, long rightTimes) = (right.Factor / common, -left.Factor / common);
        Interval range = left.Relation.Range.Times(leftTimes).Plus(right.Relation.Range.Times(rightTimes));
        if (range != Interval.All && LinearForm.Combine(left.Relation.Form, leftTimes, right.Relation.Form, rightTimes) is LinearForm form
            && form.Count <= (_relations.Count < MostRelations / 2 ? LongestForm : _relations.Count < MostRelations ? 2 : 1))
        {
            Add(new Relation(form, range));
        }
    }
}
