using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>
/// Mends values that meet most of a path's conditions. It takes a false condition and works back from the result that it needs to
/// new values for its leaves. That finds what trying likely values cannot, such as the bytes of a magic number.
/// </summary>
internal sealed class ValueRepair
{
    private const int Rounds = 400;
    private const int MovesPerRound = 6;

    private readonly Dictionary<Term, long> _values;
    private readonly Valuation _valuation;
    private readonly Dictionary<Term, List<Term>> _conditionsOn = [];
    private readonly List<Term> _broken;
    private readonly Dictionary<Term, long> _replaced = [];
    private ulong _seed = 1;

    private ValueRepair(Dictionary<Term, long> values, List<Term> conditions)
    {
        (_values, _valuation) = (values, new Valuation(values));
        foreach (Term condition in conditions)
        {
            HashSet<Term> leaves = [];
            condition.CollectLeaves(leaves);
            foreach (Term leaf in leaves)
            {
                _conditionsOn.TryAdd(leaf, []);
                _conditionsOn[leaf].Add(condition);
            }
        }

        _broken = conditions.FindAll(IsBroken);
    }

    /// <summary>Changes the values until all the conditions hold. False if it gave up.</summary>
    public static bool Mend(Dictionary<Term, long> values, List<Term> conditions)
    {
        var repair = new ValueRepair(values, conditions);
        for (int round = 0; round < Rounds && repair._broken.Count > 0; round++)
        {
            repair.Improve(repair._broken[repair.Pick(repair._broken.Count)]);
        }

        return repair._broken.Count == 0;
    }

    private bool IsBroken(Term condition) => _valuation.Evaluate(condition) == 0;

    // A fixed sequence, so that every run writes the same witness.
    private int Pick(int count)
    {
        _seed = (_seed * 6364136223846793005) + 1442695040888963407;
        return (int)((_seed >> 33) % (ulong)count);
    }

    /// <summary>Makes the best of a few moves, even if it breaks more than it mends: that leads out of a corner.</summary>
    private void Improve(Term condition)
    {
        (Dictionary<Term, long> Values, List<Term> Broken)? best = null;
        for (int move = 0; move < MovesPerRound && best is not { Broken.Count: 0 }; move++)
        {
            _replaced.Clear();
            Demand(condition, 1);
            List<Term> broken = [.. _broken.Concat(_replaced.Keys.SelectMany(leaf => _conditionsOn[leaf])).Distinct().Where(IsBroken)];
            if (!broken.Contains(condition) && (best is null || broken.Count < best.Value.Broken.Count))
            {
                best = (_replaced.Keys.ToDictionary(leaf => leaf, leaf => _values[leaf]), broken);
            }

            Assign(_replaced);
        }

        if (best is var (values, left))
        {
            Assign(values);
            _broken.Clear();
            _broken.AddRange(left);
        }
    }

    private void Assign(Dictionary<Term, long> values)
    {
        foreach ((Term leaf, long value) in values)
        {
            _values[leaf] = value;
        }
    }

    /// <summary>Moves leaves so that the term has the value, or comes nearer to it.</summary>
    private void Demand(Term term, long wanted)
    {
        long current = _valuation.Evaluate(term);
        if (current == wanted)
        {
            return;
        }

        switch (term)
        {
            case Variable { IsAddress: false } or Content:
                _replaced.TryAdd(term, current);
                _values[term] = term.Range.Nearest(wanted);
                break;
            case Shifted:
                Demand(term.Symbolic!, wanted - term.Constant);
                break;
            case Member member:
                ValueSet allowed = (wanted == 0 ? member.Values.Complement() : member.Values).Intersect(member.Subject.Range);
                long nearest = allowed.IsEmpty ? 0 : allowed.Nearest(Near(_valuation.Evaluate(member.Subject)));
                long possible = member.Subject.PossibleBits;
                long roundedUp = ((nearest | ~possible) + 1) & possible;
                Demand(member.Subject, (nearest & ~possible) == 0 ? nearest : allowed.Contains(roundedUp) ? roundedUp : nearest & possible);
                break;
            case Sum sum:
                DemandOfSum(sum, wanted);
                break;
            case Operation operation:
                DemandOfOperation(operation, wanted);
                break;
        }
    }

    private long Near(long value) => Pick(3) > 0 ? value : value + ((Pick(2) == 0 ? 1L : -1L) << Pick(12));

    private void DemandOfSum(Sum sum, long wanted)
    {
        // The largest factor comes first where the addends are the digits of one number.
        Addend[] addends = [.. sum.Addends.ToArray().OrderByDescending(addend => Math.Abs((double)addend.Factor))];
        bool areDigits = Pick(2) == 0 && Array.TrueForAll(addends, addend => addend.Factor > 0 && addend.Atom.Min >= 0);
        int first = areDigits ? 0 : Pick(addends.Length);
        if (areDigits)
        {
            Array.ForEach(addends, addend => Demand(addend.Atom, addend.Atom.Min));
        }

        for (int index = 0; index < addends.Length; index++)
        {
            (Term atom, long factor) = addends[(first + index) % addends.Length];
            long change = Operators.Apply(Operator.SignedDivide, wanted - _valuation.Evaluate(sum), factor);
            Demand(atom, atom.Range.Nearest(_valuation.Evaluate(atom) + change));
        }
    }

    private void DemandOfOperation(Operation operation, long wanted)
    {
        (Term left, Term right) = (operation.Left, operation.Right);
        bool isSymmetric = operation.Operator is Operator.And or Operator.Or or Operator.Xor or Operator.Multiply;
        if (isSymmetric && right is not Number && Pick(2) == 0)
        {
            (left, right) = (right, left);
        }

        (long a, long b) = (_valuation.Evaluate(left), _valuation.Evaluate(right));
        switch (operation.Operator)
        {
            case Operator.And:
                Demand(right, Fitted(right, b | wanted));
                Demand(left, Fitted(left, (a & ~b) | wanted));
                break;
            case Operator.Or:
                Demand(left, wanted & left.PossibleBits);
                Demand(right, ((b & wanted) | (wanted & ~_valuation.Evaluate(left))) & right.PossibleBits);
                break;
            case Operator.Xor:
                Demand(left, wanted ^ b);
                break;
            case Operator.Wrap:
                long mask = Operators.LowMask((int)b);
                Demand(left, left.Range.Contains(wanted) ? wanted : left.Range.Contains(wanted & mask) ? wanted & mask : a + wanted
                    - _valuation.Evaluate(operation));
                break;
            case Operator.SignedLess or Operator.UnsignedLess:
                bool movesLeft = Pick(2) == 0;
                Demand(movesLeft ? left : right, movesLeft ? b - wanted : a + wanted);
                break;
            case Operator.ShiftLeft:
                Demand(left, wanted >> (int)b);
                break;
            case Operator.LogicalShiftRight or Operator.ArithmeticShiftRight:
                Demand(left, (wanted << (int)b) | (a & Operators.LowMask((int)b & 63)));
                break;
            default:
                DemandOfProduct(operation.Operator, left, right, wanted);
                break;
        }
    }

    private void DemandOfProduct(Operator op, Term left, Term right, long wanted)
    {
        bool isRemainder = op is Operator.SignedRemainder or Operator.UnsignedRemainder;
        if (_valuation.Evaluate(right) == 0 || Pick(4) == 0)
        {
            Demand(right, isRemainder ? wanted + 1 : 1);
        }

        (long a, long b) = (_valuation.Evaluate(left), _valuation.Evaluate(right));
        Demand(left, isRemainder ? a - Operators.Apply(op, a, b) + wanted + (b * Pick(2))
            : op == Operator.Multiply ? Operators.Apply(Operator.SignedDivide, wanted, b) + Pick(2)
            : wanted * b);
    }

    /// <summary>The same low bits with the sign of a narrow value extended, as a byte that is masked to be unsigned needs.</summary>
    private static long Fitted(Term term, long bits)
    {
        int width = 65 - System.Numerics.BitOperations.LeadingZeroCount((ulong)term.Max);
        return term.Range.Contains(bits) || term.Min >= 0 ? bits : Operators.Apply(Operator.Wrap, bits, Math.Min(width, 64));
    }
}
