using Triab.Engine.Execution;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Paths;

/// <summary>The intrinsics behind <c>__builtin_add_overflow</c> and its like.</summary>
internal static class CheckedArithmetic
{
    public static bool Covers(SpecialEffect kind) =>
        kind is SpecialEffect.AddWithOverflow or SpecialEffect.SubtractWithOverflow or SpecialEffect.MultiplyWithOverflow;

    /// <summary>The wrapped result and the flag. Where no term states the flag, it is any value.</summary>
    public static Bundle Apply(Exploration paths, CallSite site, SpecialEffect kind)
    {
        (TermFactory terms, IrType type) = (paths.Terms, site.Call.Arguments[0].Type);
        if (type.Kind != TypeKind.Integer || type.Bits is not (8 or 16 or 32 or 64))
        {
            return terms.Bundle([]);
        }

        bool isSigned = site.Callee!.Name.StartsWith("llvm.s", StringComparison.Ordinal);
        Term Widened(Term value) => isSigned ? value : terms.ZeroExtend(value, type.Bits);
        (Term left, Term right) = (Widened(site.Arguments[0]), Widened(site.Arguments[1]));
        Term exact = kind switch
        {
            SpecialEffect.AddWithOverflow => terms.Add(left, right),
            SpecialEffect.SubtractWithOverflow => terms.Subtract(left, right),
            _ => terms.Apply(Operator.Multiply, left, right),
        };
        ValueSet range = isSigned ? ValueSet.OfWidth(type.Bits) : ValueSet.Between(0, Operators.LowMask(type.Bits));
        Term flag = (type.Bits, isSigned, kind) switch
        {
            ( < 64, _, _) => terms.Not(terms.In(exact, range)),
            (_, false, SpecialEffect.AddWithOverflow) => terms.Less(exact, left, signed: false),
            (_, false, SpecialEffect.SubtractWithOverflow) => terms.Less(left, right, signed: false),
            (_, false, _) when (left as Number ?? right as Number) is { Constant: > 0 } factor =>
                terms.Less(terms.Number((long)(ulong.MaxValue / (ulong)factor.Constant)), factor == left ? right : left, signed: false),
            _ => paths.AnyValue(1),
        };
        return terms.Bundle([new Part(0, type.Bytes, terms.Wrap(exact, type.Bits)), new Part(type.Bytes, 1, flag)]);
    }
}
