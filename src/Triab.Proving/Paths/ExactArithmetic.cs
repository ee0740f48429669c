using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Paths;

/// <summary>Selections and integer operations, as unoptimised code performs them.</summary>
internal sealed class ExactArithmetic(Exploration paths)
{
    public const string DivisionByZero = "division-by-zero";

    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    public void Pick(State state, Select select, List<State> results)
    {
        Term condition = paths.ValueOf(state, select.Condition);
        if (!Executor.CheckDefined(state, condition, new Use(EventKind.Used, select, select.Condition)))
        {
            return;
        }

        foreach ((Term holds, Value picked) in new[] { (condition, select.WhenTrue), (Terms.Not(condition), select.WhenFalse) })
        {
            State side = state.Fork();
            if (Executor.Assume(side, holds, select))
            {
                Executor.Set(side, select, paths.ValueOf(side, picked));
                results.Add(side);
            }
        }
    }

    public void Calculate(State state, Binary binary, List<State> results)
    {
        (Term left, Term right) = (paths.ValueOf(state, binary.Left), paths.ValueOf(state, binary.Right));
        int bits = binary.Type.Bits;
        bool divides = binary.Operator is >= BinaryOperator.SignedDivide and <= BinaryOperator.UnsignedRemainder;
        if (divides && !CanDivide(state, binary, left, right))
        {
            return;
        }

        if (binary.Operator >= BinaryOperator.ShiftLeft && !paths.ValuesOf(state, right).IsSubsetOf(ValueSet.Between(0, bits - 1)))
        {
            Executor.Set(state, binary, paths.AnyValue(bits));
            results.Add(state);
        }
        else if (binary.NoSignedWrap && (left.UndefinedBits | right.UndefinedBits) == 0)
        {
            // The executor takes signed arithmetic not to overflow. Unoptimised code wraps.
            Term exact = Arithmetic.Apply(Terms, binary, left, right);
            Executor.Set(state, binary, paths.ValuesOf(state, exact).IsSubsetOf(ValueSet.OfWidth(bits)) ? exact : Terms.Wrap(exact, bits));
            results.Add(state);
        }
        else
        {
            Convert(state, binary, results);
        }
    }

    /// <summary>Performs an operation. A proof then drops a wrapping or a zero extension that changes nothing on its path.</summary>
    public void Convert(State state, Instruction operation, List<State> results)
    {
        int first = results.Count;
        paths.Perform(state, operation, results);
        if (paths.Rules.Abstracts && results.Count > first && Executor.IsUsed(operation)
            && paths.ValueOf(state, operation) is Operation { Right.Constant: long constant, Right: Number, UndefinedBits: 0 } result
            && result.Operator switch
            {
                Operator.Wrap => paths.ValuesOf(state, result.Left).IsSubsetOf(ValueSet.OfWidth((int)constant)),
                Operator.And => constant > 1 && (constant & (constant + 1)) == 0
                    && paths.ValuesOf(state, result.Left).IsSubsetOf(ValueSet.Between(0, constant)),
                _ => false,
            })
        {
            Executor.Set(state, operation, result.Left);
        }
    }

    private bool CanDivide(State state, Binary binary, Term left, Term right)
    {
        // A division by zero is no error in the logic: it has no meaning.
        if (!Executor.CheckDefined(state, right, new Use(EventKind.Used, binary, binary.Right))
            || !(paths.Rules.IsTri
                ? paths.Require(state, Terms.IsNonZero(right), binary, EndKind.Unknown, "the divisor may be zero")
                : paths.Require(state, Terms.IsNonZero(right), binary, EndKind.Faulted, DivisionByZero)))
        {
            return false;
        }

        if (paths.Rules.IsTri || binary.Operator is not (BinaryOperator.SignedDivide or BinaryOperator.SignedRemainder))
        {
            return true;
        }

        Term isLeast = Terms.Equal(left, Terms.Number(ValueSet.OfWidth(binary.Type.Bits).Min));
        Term overflows = Terms.And(isLeast, Terms.Equal(right, Terms.Number(-1)));
        return paths.Require(state, Terms.Not(overflows), binary, EndKind.Unknown, "the division may overflow");
    }
}
