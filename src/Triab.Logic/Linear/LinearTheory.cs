using Triab.Logic.Pure;

namespace Triab.Logic.Linear;

/// <summary>
/// What a path's condition and some relations say in linear arithmetic. It sees what <see cref="Solver"/> cannot, such as
/// <c>i &lt; n</c> from <c>i &lt; k</c> and <c>k &lt;= n</c>, at a far greater cost. All that it concludes is true of the path.
/// </summary>
public sealed class LinearTheory
{
    private const int MostFacts = 120;
    private const int Passes = 4;
    private const int DeepestSplit = 6;
    private const int MostProducts = 8;

    private readonly LinearSystem _system;
    private readonly Linearizer _linearizer;
    private readonly Term _probe;
    private bool _isSettled;

    /// <param name="subjects">Only what shares leaves with these, however indirectly, is used. Null for everything.</param>
    public LinearTheory(Solver solver, PathCondition path, IEnumerable<Relation> relations, IEnumerable<Term>? subjects, WorkMeter meter)
    {
        // No form has a number as an atom.
        _probe = solver.Terms.Zero;
        _system = new LinearSystem(meter);
        _linearizer = new Linearizer(solver, path, _system, _probe);
        List<Fact> known = path.All();
        meter.Work += known.Count / 2;
        List<Fact> facts = [.. known.Where(fact => !fact.Subject.IsLeaf).TakeLast(MostFacts)];
        List<Relation> given = [.. relations];
        if (subjects is not null)
        {
            KeepRelevant(facts, given, subjects);
        }

        given.ForEach(Add);
        facts.ForEach(_linearizer.Assume);
    }

    /// <summary>The term's value, as a signed integer.</summary>
    public Affine ValueOf(Term term)
    {
        int open = _linearizer.Open.Count + _linearizer.Products.Count;
        Affine value = _linearizer.ValueOf(term);
        _isSettled &= open == _linearizer.Open.Count + _linearizer.Products.Count;
        return value;
    }

    /// <summary>Its atoms may be any terms.</summary>
    public void Add(Relation relation)
    {
        _system.Add(relation.Map(ValueOf));
        _isSettled = false;
    }

    /// <summary>Gives a value a name that nothing else mentions.</summary>
    public void Define(Term name, Term value) =>
        _system.Add(Relation.Difference(ValueOf(name), ValueOf(value), Interval.Exactly(0)));

    /// <summary>Its atoms may be any terms. Empty if the path is found to be impossible.</summary>
    public Interval BoundsOf(LinearForm form)
    {
        Affine? total = Affine.Of(0);
        foreach ((Term atom, long factor) in form.Span)
        {
            total = total?.Plus(ValueOf(atom), factor);
        }

        return total is null ? Interval.All : Settled().BoundsOf(total, _probe);
    }

    /// <summary>True if the outermost sum of the term does not wrap.</summary>
    public bool IsExact(Term term) => _linearizer.Unwrapped(term)?.Plus(ValueOf(term), -1) is Affine excess
        && Settled().BoundsOf(excess, _probe) == Interval.Exactly(0);

    public LinearSystem Projected(Func<Term, bool> isKept) => Settled().Projected(isKept);

    /// <summary>
    /// Looks for a contradiction, in each of the cases that wrapping and unsigned order make if <paramref name="splits"/>.
    /// </summary>
    public bool IsRefuted(bool splits) => IsRefuted(Settled(), _linearizer.Open, splits ? DeepestSplit : 0);

    /// <summary>Turns the theory into a guess: nothing wraps, and no unsigned number is huge, unless the path needs it.</summary>
    public void AssumeUsual()
    {
        foreach (Alternatives alternatives in _linearizer.Open)
        {
            Array.ForEach(alternatives(_system, onlyUsual: true)?.FirstOrDefault() ?? [], _system.Add);
        }

        _linearizer.Open.Clear();
        _isSettled = false;
    }

    private static void KeepRelevant(List<Fact> facts, List<Relation> relations, IEnumerable<Term> subjects)
    {
        static List<Term> LeavesOf(IEnumerable<Term> terms)
        {
            List<Term> leaves = [];
            foreach (Term term in terms)
            {
                term.CollectLeaves(leaves);
            }

            return leaves;
        }

        List<Term>?[] apart =
        [
            .. facts.Select(fact => LeavesOf([fact.Subject])),
            .. relations.Select(relation => LeavesOf(relation.Form.Addends.Select(addend => addend.Atom))),
        ];
        HashSet<Term> reached = [.. LeavesOf(subjects)];
        for (bool hasGrown = true; hasGrown;)
        {
            hasGrown = false;
            for (int index = apart.Length - 1; index >= 0; index--)
            {
                if (apart[index] is List<Term> leaves && leaves.Exists(reached.Contains))
                {
                    reached.UnionWith(leaves);
                    (apart[index], hasGrown) = (null, true);
                }
            }
        }

        int position = 0;
        facts.RemoveAll(_ => apart[position++] is not null);
        relations.RemoveAll(_ => apart[position++] is not null);
    }

    private LinearSystem Settled()
    {
        if (!_isSettled)
        {
            Settle(_system, _linearizer.Open);
            _isSettled = true;
        }

        return _system;
    }

    /// <summary>Adopts each alternative that is the only one left.</summary>
    private void Settle(LinearSystem system, List<Alternatives> open)
    {
        bool Adopt(Alternatives alternatives)
        {
            if (system.IsEmpty || alternatives(system, onlyUsual: false) is not { Count: <= 1 } ways)
            {
                return false;
            }

            Array.ForEach(ways.Count == 1 ? ways[0] : [new Relation(LinearForm.Zero, Interval.Exactly(1))], system.Add);
            return true;
        }

        BoundProducts(system);
        for (int pass = 0; pass < Passes && open.RemoveAll(Adopt) > 0; pass++)
        {
            BoundProducts(system);
        }
    }

    /// <summary>A bound on <c>a</c>, or on <c>a - b</c>, also holds when it is multiplied by a <c>c</c> that is not negative.</summary>
    private void BoundProducts(LinearSystem system)
    {
        List<(Affine Product, Term Common, Affine Other)> products = [];
        foreach ((Term product, Term left, Term right) in _linearizer.Products.TakeLast(MostProducts))
        {
            products.AddRange([(Affine.Of(product), left, Affine.Of(right)), (Affine.Of(product), right, Affine.Of(left))]);
        }

        foreach (IGrouping<Term, (Affine Product, Term Common, Affine Other)> group in products.GroupBy(each => each.Common))
        {
            Affine common = Affine.Of(group.Key);
            List<(Affine Product, Term Common, Affine Other)> multiples = [(Affine.Of(0), group.Key, Affine.Of(0)), .. group];
            for (int first = system.BoundsOf(common, _probe).Min >= 0 ? 1 : multiples.Count; first < multiples.Count; first++)
            {
                foreach ((Affine product, _, Affine other) in multiples.Take(first))
                {
                    Interval gap = system.BoundsOf(multiples[first].Other.Plus(other, -1)!, _probe);
                    Affine difference = multiples[first].Product.Plus(product, -1)!;
                    foreach ((Int128 bound, Interval side) in new[] { (gap.Min, Interval.AtLeast(0)), (gap.Max, Interval.AtMost(0)) })
                    {
                        system.Add(Int128.Abs(bound) <= short.MaxValue
                            ? Relation.Difference(difference, common, side, (long)bound)
                            : Relation.True);
                    }
                }
            }
        }
    }

    private bool IsRefuted(LinearSystem system, List<Alternatives> open, int depth)
    {
        if (system.IsRefuted())
        {
            return true;
        }

        // The newest fact is the one in question.
        for (int index = open.Count - 1; index >= 0 && depth > 0; index--)
        {
            if (open[index](system, onlyUsual: false) is List<Relation[]> ways)
            {
                return ways.TrueForAll(way =>
                {
                    LinearSystem narrower = system.Copy();
                    List<Alternatives> rest = [.. open[..index], .. open[(index + 1)..]];
                    Array.ForEach(way, narrower.Add);
                    Settle(narrower, rest);
                    return IsRefuted(narrower, rest, depth - 1);
                });
            }
        }

        return false;
    }
}
