using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>The compiler's intrinsics, the primitives of <c>.tri</c>, and SV-COMP's conventions.</summary>
public static class RuntimeModels
{
    public static Model[] All =>
    [
        Model.Of("llvm.trap. llvm.debugtrap. llvm.ubsantrap.", NeverReturns),
        Model.Of("llvm.va_start. llvm.va_copy.",
            WritesUpTo(0, call => call.Terms.Number(call.Executor.Current.Function.Module.VaListBytes))),
        Model.Of("llvm.va_end. llvm.stacksave. llvm.stackrestore. llvm.prefetch. llvm.invariant. llvm.objectsize. llvm.var.annotation."),
        Model.Of("setjmp _setjmp sigsetjmp __sigsetjmp", Overwrites(0), MayReturnAgain),
        Model.Of("llvm.is.constant.", Returns(0)),
        Model.Of("llvm.ptr.annotation. llvm.launder.invariant.group.", Returns(Arg(0))),
        Model.Of("llvm.umul.with.overflow. llvm.smul.with.overflow.",
            WithOverflow((terms, left, right) => terms.Apply(Operator.Multiply, left, right))),
        Model.Of("llvm.uadd.with.overflow. llvm.sadd.with.overflow.", WithOverflow((terms, left, right) => terms.Add(left, right))),
        Model.Of("llvm.usub.with.overflow. llvm.ssub.with.overflow.", WithOverflow((terms, left, right) => terms.Subtract(left, right))),
        Model.Of($"llvm.assume. __VERIFIER_assume {TriPrimitives.Assume}", When(0, isZero: false)),
        Model.Of(TriPrimitives.Alloc, Allocates(Bytes(TriPrimitives.CellBytes), filled: true)),
        Model.Of(TriPrimitives.Free, FreesCell),
        Model.Of(TriPrimitives.Error, call => call.Executor.Fail(
            call.State, new Fault(Rule.Error, call.Executor.EventOf(call.State, call.Site.UseOf(-1, EventKind.Raised)), null))),
    ];

    // The second return comes after code that this path has not run.
    private static bool MayReturnAgain(ModelCall call)
    {
        call.State.Doubts |= Doubts.Approximate;
        return true;
    }

    // Unlike C's, this free faults on null.
    private static bool FreesCell(ModelCall call)
    {
        bool isFreed = call.AddressOf(0).Base is Term cell && call.Memory.ObjectAt(call.State, cell).Lifetime == Lifetime.Freed;
        return (isFreed || call.Access(0, call.Terms.Zero, EventKind.Freed)) && Frees(0)(call);
    }

    /// <summary>The wrapped result and a flag, which is known to be clear where small operands cannot overflow.</summary>
    private static Effect WithOverflow(Func<TermFactory, Term, Term, Term> operation) => call =>
    {
        IrType type = call.Site.Call.Arguments[0].Type;
        if (type.Kind == TypeKind.Integer && type.Bits <= 64)
        {
            Term exact = operation(call.Terms, call[0], call[1]);
            ValueSet small = ValueSet.Between(0, int.MaxValue);
            bool fits = call.ValuesOf(call[0]).IsSubsetOf(small) && call.ValuesOf(call[1]).IsSubsetOf(small)
                && call.ValuesOf(exact).IsSubsetOf(ValueSet.OfWidth(type.Bits).Intersect(ValueSet.NonNegative));
            Term flag = fits ? call.Terms.Zero : call.Unknown(ValueSet.Boolean);
            call.Result = call.Terms.Bundle([new Part(0, type.Bytes, call.Terms.Wrap(exact, type.Bits)), new Part(type.Bytes, 1, flag)]);
        }

        return true;
    };
}
