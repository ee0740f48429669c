using Triab.Ir;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Rows;

/// <summary>The compiler's intrinsics, the primitives of <c>.tri</c>, and SV-COMP's conventions.</summary>
internal static class RuntimeRows
{
    private static readonly Quantity VaList = new Quantity.VaListSize();

    public static IEnumerable<LibraryFunction> All =>
    [
        Row("llvm.trap.", Ends(Ending.Abort)).Exact(),
        Row("llvm.debugtrap. llvm.ubsantrap.", Ends(Ending.Abort)),
        Row("llvm.va_start.", WritesUpTo(0, VaList)),
        Row("llvm.va_copy.", Copies(0, 1, VaList)),
        Row("llvm.va_end. llvm.stacksave. llvm.stackrestore. llvm.prefetch. llvm.invariant. llvm.objectsize. llvm.var.annotation."),
        Row("llvm.is.constant.", Returns(0)),
        Row("llvm.expect.", Returns(Arg(0))).Exact(),
        Row("llvm.ptr.annotation. llvm.launder.invariant.group.", Returns(Arg(0))),
        Row("llvm.umul.with.overflow. llvm.smul.with.overflow.", Does(SpecialEffect.MultiplyWithOverflow)).Exact(),
        Row("llvm.uadd.with.overflow. llvm.sadd.with.overflow.", Does(SpecialEffect.AddWithOverflow)).Exact(),
        Row("llvm.usub.with.overflow. llvm.ssub.with.overflow.", Does(SpecialEffect.SubtractWithOverflow)).Exact(),
        Row("llvm.assume.", When(0, isZero: false)),
        Row($"__VERIFIER_assume {TriPrimitives.Assume}", When(0, isZero: false)).Exact(),
        Row("__VERIFIER_nondet_*", Changes(HiddenState.Random)).Exact(),
        Row(TriPrimitives.Alloc, Allocates(Bytes(TriPrimitives.CellBytes), NewBytes.Filled)).Exact(),
        Row(TriPrimitives.Free, Does(SpecialEffect.FreeCell, 0, ArgumentUse.Frees)).Exact(),
        Row(TriPrimitives.Error, Does(SpecialEffect.RaiseError), Ends(Ending.Abort)).Exact(),
    ];
}
