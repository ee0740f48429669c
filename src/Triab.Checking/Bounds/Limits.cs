using Triab.Checking.Ranking;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>What the single tests of a path say of the most that a term can be.</summary>
internal sealed class Limits
{
    private readonly Solver _solver;
    private readonly Term _term;
    private readonly Plain _plain;

    /// <param name="steps">How far back to look.</param>
    public Limits(Solver solver, State state, Term term, int steps, bool statedOnly = false)
    {
        (_solver, _term, _plain) = (solver, term, new Plain(solver, state.Condition));
        Linear = _plain.Map(term);
        Leaves = Evidence.LeavesOf(Linear);
        for (Step? step = state.History; step is not null && Leaves.Count > 0 && steps-- > 0; step = step.Previous)
        {
            if (step is Decision test && (test.IsStated || !statedOnly) && (test.Condition.Mentions & Linear.Mentions) != 0
                && Evidence.LeavesOf(test.Condition).Overlaps(Leaves))
            {
                Weigh(test);
            }
        }
    }

    /// <summary>The term as if no integer conversion changed a value, and with numbers for the leaves that the path fixes.</summary>
    public Term Linear { get; }

    public HashSet<Term> Leaves { get; }

    /// <summary>The lowest limit that one test sets.</summary>
    public long Most { get; private set; } = long.MaxValue;

    public Decision? Tightest { get; private set; }

    /// <summary>Some test bounds the term by another value, which may be as small as is needed.</summary>
    public bool IsTied { get; private set; }

    public static ReadOnlySpan<Addend> AddendsOf(Term term) =>
        term.Symbolic switch { null => [], Sum sum => sum.Addends, Term atom => new[] { new Addend(atom, 1) } };

    private void Weigh(Decision test)
    {
        long most = long.MaxValue;
        List<Term> atMostZero = AtMostZero(test.Condition);
        foreach (Term bound in atMostZero)
        {
            long factor = FactorOf(bound);
            Term rest = _solver.Terms.AddScaled(Linear, bound, -factor);
            most = factor > 0 && rest is Number ? Math.Min(most, rest.Constant) : most;
            IsTied |= factor > 0 && !Evidence.LeavesOf(bound).IsSubsetOf(Leaves);
        }

        PathCondition alone = default;
        bool isOwn = Evidence.LeavesOf(_plain.Map(test.Condition)).IsSubsetOf(Leaves);
        if (isOwn && _solver.Assume(ref alone, test.Condition)
            && _solver.ValuesOfMultiple(alone, _term).Max is var found && found < _term.Max)
        {
            most = Math.Min(most, found);
        }

        IsTied |= !isOwn && most == long.MaxValue && !atMostZero.Exists(bound => FactorOf(bound) < 0);
        if (most < Most)
        {
            (Most, Tightest) = (most, test);
        }
    }

    /// <summary>How many times a bound goes into the term, by the first atom that they share.</summary>
    private long FactorOf(Term bound)
    {
        foreach (Addend own in AddendsOf(Linear))
        {
            foreach (Addend other in AddendsOf(bound))
            {
                if (own.Atom == other.Atom && own.Factor != long.MinValue)
                {
                    return own.Factor / other.Factor is not 0 and long factor ? factor : Math.Sign(own.Factor) * Math.Sign(other.Factor);
                }
            }
        }

        return 0;
    }

    /// <summary>Linear terms that a condition keeps at or below zero.</summary>
    private List<Term> AtMostZero(Term condition)
    {
        TermFactory terms = _solver.Terms;
        (Term subject, ValueSet values) = condition is Member member ? (member.Subject, member.Values) : (condition, ValueSet.Of(1));
        if (subject is Operation { Operator: Operator.SignedLess or Operator.UnsignedLess } less)
        {
            Term difference = terms.Subtract(_plain.Map(less.Left), _plain.Map(less.Right));
            return [values.Min == 1 ? terms.Add(difference, 1) : terms.Scale(difference, -1)];
        }

        List<Term> bounds = [];
        Term linear = _plain.Map(subject);
        if (values.Max < subject.Max)
        {
            bounds.Add(terms.Add(linear, -values.Max));
        }

        if (values.Min > subject.Min)
        {
            bounds.Add(terms.Subtract(terms.Number(values.Min), linear));
        }

        return bounds;
    }

    private sealed class Plain(Solver solver, PathCondition path) : Substitution(solver.Terms)
    {
        protected override Term? Recall(Term term) => term switch
        {
            { IsLeaf: true } => solver.ValuesOf(path, term) is { IsSingle: true } only ? Terms.Number(only.Min) : term,
            Operation { Operator: Operator.Wrap, Right.Constant: >= 32 } narrowed => Map(narrowed.Left),
            Operation { Operator: Operator.And, Right: Number { Constant: uint.MaxValue } } widened => Map(widened.Left),
            _ => null,
        };

        protected override void Remember(Term term, Term mapped)
        {
        }

        protected override Term MapVariable(Variable variable) => variable;
    }
}
