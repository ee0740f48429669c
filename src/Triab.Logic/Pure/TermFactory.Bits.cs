using System.Numerics;
using System.Runtime.InteropServices;

namespace Triab.Logic.Pure;

// The operations that are not linear. The rewrites are those that read back a bit-field or a field packed in a register.
public sealed partial class TermFactory
{
    private readonly Dictionary<(int Operator, int Left, int Right), Operation> _operations = [];

    public Term Apply(Operator op, Term left, Term right)
    {
        if (left.Symbolic is null && right.Symbolic is null)
        {
            return Number(Operators.Apply(op, left.Constant, right.Constant));
        }

        bool commutes = op is Operator.And or Operator.Or or Operator.Xor or Operator.Multiply;
        if (commutes && right.Symbolic is not null && (left.Symbolic is null || left.Id > right.Id))
        {
            (left, right) = (right, left);
        }

        if (op is Operator.SignedLess or Operator.UnsignedLess)
        {
            return Less(left, right, signed: op == Operator.SignedLess);
        }

        if (right.Symbolic is null)
        {
            return ApplyWithConstant(op, left, right.Constant);
        }

        return op switch
        {
            Operator.And or Operator.Or when left == right => left,
            Operator.Xor when left == right => Zero,
            _ => Intern(op, left, right),
        };
    }

    /// <summary>Truncates to a width and extends the sign; one bit gives 0 or 1.</summary>
    public Term Wrap(Term term, int bits)
    {
        if (bits == 1)
        {
            return Mask(term, 1);
        }

        if (Fits(term, bits))
        {
            return term;
        }

        Term low = LowBits(term, bits);
        if (low.Symbolic is null)
        {
            return Number(Operators.Apply(Operator.Wrap, low.Constant, bits));
        }

        return Fits(low, bits) ? low : Intern(Operator.Wrap, low, Number(bits));
    }

    /// <summary>
    /// An address or size without the wrapping of a narrow target's arithmetic. The two agree in every bit that a pointer has,
    /// and this one is linear, as on a 64-bit target.
    /// </summary>
    public Term Unwrapped(Term term) =>
        term is Operation { Operator: Operator.Wrap } wrap && wrap.Right.Constant == PointerBits ? wrap.Left : term;

    public Term ZeroExtend(Term term, int fromBits) => Mask(term, Operators.LowMask(fromBits));

    public Term Mask(Term term, long mask)
    {
        if (term.Symbolic is null || (term.PossibleBits & mask) == 0)
        {
            return Number(term.PossibleBits & mask);
        }

        if ((term.PossibleBits & ~mask) == 0)
        {
            return term;
        }

        switch (term)
        {
            case Operation { Operator: Operator.And, Right: Number inner } both:
                return Mask(both.Left, inner.Constant & mask);
            case Operation { Operator: Operator.Or } either when either.Right is Number || AreDisjoint(either.Left, either.Right):
                return Apply(Operator.Or, Mask(either.Left, mask), Mask(either.Right, mask));
            case Operation { Operator: Operator.Wrap } wrap when (mask & ~Operators.LowMask((int)wrap.Right.Constant)) == 0:
                return Mask(wrap.Left, mask);
            default:
                return Intern(Operator.And, term, Number(mask));
        }
    }

    private static bool AreDisjoint(Term left, Term right) => (left.PossibleBits & right.PossibleBits) == 0;

    private static bool Fits(Term term, int bits) => term.Range.IsSubsetOf(ValueSet.OfWidth(bits));

    private Term ApplyWithConstant(Operator op, Term left, long right) => op switch
    {
        Operator.And => Mask(left, right),
        Operator.Or or Operator.Xor when right == 0 => left,
        Operator.Or when (left.PossibleBits & ~right) == 0 => Number(right),
        Operator.Or when left is Operation { Operator: Operator.Or, Right: Number inner } either =>
            ApplyWithConstant(op, either.Left, inner.Constant | right),
        Operator.Xor when right == 1 && left.IsBoolean => Not(left),
        Operator.Xor when right == -1 => Subtract(Number(-1), left),
        Operator.Multiply => Scale(left, right),
        Operator.ShiftLeft => Scale(left, 1L << (int)right),
        Operator.LogicalShiftRight => ShiftRight(left, (int)right & 63),
        Operator.ArithmeticShiftRight when left.Min >= 0 || right == 0 => ShiftRight(left, (int)right & 63),
        Operator.SignedDivide or Operator.UnsignedDivide when right == 1 => left,
        Operator.SignedDivide when ExactQuotient(left, right) is Term quotient => quotient,
        Operator.Wrap => Wrap(left, (int)right),
        _ => Intern(op, left, Number(right)),
    };

    private Term? ExactQuotient(Term term, long divisor)
    {
        bool canWrap = term.Min == long.MinValue;
        if (canWrap || divisor <= 0 || term.Constant % divisor != 0 || term.Symbolic is not Sum { Addends: [Addend only] })
        {
            return null;
        }

        return only.Factor % divisor == 0 ? Add(Scale(only.Atom, only.Factor / divisor), term.Constant / divisor) : null;
    }

    private Term ShiftRight(Term term, int count)
    {
        if (count == 0)
        {
            return term;
        }

        if (term.Symbolic is null || term.PossibleBits >>> count == 0)
        {
            return Number(term.PossibleBits >>> count);
        }

        switch (term)
        {
            case Operation { Operator: Operator.And, Right: Number mask } both:
                return Mask(ShiftRight(both.Left, count), mask.Constant >>> count);
            case Operation { Operator: Operator.Or } either when either.Right is Number || AreDisjoint(either.Left, either.Right):
                return Apply(Operator.Or, ShiftRight(either.Left, count), ShiftRight(either.Right, count));
            case Sum { Addends: [Addend only] } when BitOperations.TrailingZeroCount(only.Factor) >= count:
                return Mask(Scale(only.Atom, only.Factor >> count), -1L >>> count);
            default:
                return Intern(Operator.LogicalShiftRight, term, Number(count));
        }
    }

    /// <summary>A simpler term with the same low bits.</summary>
    private Term LowBits(Term term, int bits)
    {
        long mask = Operators.LowMask(bits);
        if ((term.PossibleBits & mask) == 0)
        {
            return Zero;
        }

        switch (term)
        {
            case Operation { Operator: Operator.And, Right: Number kept } both when (kept.Constant & mask) == mask:
                return LowBits(both.Left, bits);
            case Operation { Operator: Operator.Wrap } wrap when wrap.Right.Constant >= bits:
                return LowBits(wrap.Left, bits);
            case Operation { Operator: Operator.Or } either:
                return Apply(Operator.Or, LowBits(either.Left, bits), LowBits(either.Right, bits));
            case Shifted:
                return Add(LowBits(term.Symbolic!, bits), Operators.Apply(Operator.Wrap, term.Constant, bits));
            case Sum sum:
                Term total = Zero;
                foreach (Addend addend in sum.Addends)
                {
                    total = AddScaled(total, LowBits(addend.Atom, bits), addend.Factor);
                }

                return total;
            default:
                return term;
        }
    }

    private Operation Intern(Operator op, Term left, Term right)
    {
        ref Operation? operation = ref CollectionsMarshal.GetValueRefOrAddDefault(_operations, ((int)op, left.Id, right.Id), out _);
        if (operation is not null)
        {
            return operation;
        }

        operation = Register(new Operation(op, left, right));
        Inherit(operation, left);
        Inherit(operation, right);
        operation.PossibleBits = op switch
        {
            Operator.And => left.PossibleBits & right.PossibleBits,
            Operator.Or or Operator.Xor => left.PossibleBits | right.PossibleBits,
            _ => -1,
        };
        SetRange(operation, Operators.Bound(op, left.Range, right.Range));
        operation.UndefinedBits = UndefinedBitsOf(op, left, right) & operation.PossibleBits;
        return operation;
    }

    private static long UndefinedBitsOf(Operator op, Term left, Term right)
    {
        long either = left.UndefinedBits | right.UndefinedBits;
        return op switch
        {
            Operator.Or when right is Number => either & ~right.Constant,
            Operator.And or Operator.Or or Operator.Xor => either,
            Operator.LogicalShiftRight or Operator.ArithmeticShiftRight or Operator.Wrap when right is Number =>
                Operators.Apply(op, either, right.Constant),
            _ => either == 0 ? 0 : -1,
        };
    }
}
