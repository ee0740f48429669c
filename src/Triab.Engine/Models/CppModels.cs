using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>The C++ language's runtime under the Itanium ABI: <c>new</c>, <c>delete</c>, exceptions, guards and casts.</summary>
public static class CppModels
{
    public const string Throw = "__cxa_throw";

    public static Model[] All =>
    [
        // What is stored in an exception object escapes, and a handler gets unknown contents.
        Model.Of("__cxa_allocate_exception __cxa_begin_catch __cxa_get_exception_ptr", ReturnsStatic),
        Model.Of(Throw, Throws),
        Model.Of("__cxa_rethrow __cxa_bad_cast __cxa_bad_typeid __cxa_throw_bad_array_new_length", ThrowsUnseen),
        Model.Of("__cxa_pure_virtual __cxa_deleted_virtual __cxa_call_unexpected __clang_call_terminate _ZSt9terminatev", NeverReturns),
        Model.Of("__cxa_end_catch __cxa_free_exception __cxa_guard_abort"),
        Model.Of("llvm.eh.typeid.for.", Returns(call => call.Executor.SelectorOf(call[0]))),
        Model.Of("__cxa_guard_acquire", Returns(1)),
        Model.Of("__cxa_guard_release", Fills(0, Bytes(1), Bytes(1))),
        Model.Of("__cxa_atexit __cxa_thread_atexit", Keeps(1), Returns(0)),
        Model.Of("__dynamic_cast", Uses(0)).Outcome(ByChance, CastsDown).Outcome(FindsNothing),
    ];

    /// <summary>Ends the path. A caller with a handler has already guessed that the call may throw.</summary>
    public static Effect ThrowsUnseen { get; } = call =>
    {
        call.State.Doubts |= Doubts.UnknownCode;
        return NeverReturns(call);
    };

    public static bool IsGlobalOperator(Function function) =>
        function.Name is ['_', 'Z', 'n', 'w' or 'a', ..] or ['_', 'Z', 'd', 'l' or 'a', ..];

    /// <summary>
    /// The model of a standard <c>operator new</c> or <c>delete</c>: sized, aligned or not throwing, but not a placement form.
    /// </summary>
    /// <param name="isReplaced">Tells whether the program defines some of them itself. The rest then forward to those.</param>
    public static Model? OfOperator(Function function, Func<LinkedProgram, bool> isReplaced)
    {
        const string NoThrow = "RKSt9nothrow_t";
        string parameters =
            function.Name[4..].Replace(NoThrow, "", StringComparison.Ordinal).Replace("St11align_val_t", "", StringComparison.Ordinal);
        string own = function.Name[3] == 'a' ? Families.NewArray : Families.New;
        string? Family(ModelCall call) => isReplaced(call.Executor.Program) ? null : own;

        Model model = Model.Of(function.Name) with { ManagesMemory = true };
        if (function.Name[2] == 'd')
        {
            return parameters is "Pv" or "Pvm" or "Pvj" ? model.Outcome(call => Frees(0, Family(call))(call)) : null;
        }

        model = model.Outcome(call => Allocates(Arg(0), Family(call))(call));
        return parameters is not ("m" or "j")
            ? null
            : function.Name.EndsWith(NoThrow, StringComparison.Ordinal) ? model.Outcome(RunsOutOfMemory) : model;
    }

    // The library throws when it is misused, which its callers seldom do and need not clean up after.
    private static bool Throws(ModelCall call)
    {
        call.State.Exception = call[1];
        return !LinkedProgram.IsSystemCode(call.Executor.Current.Function) || ThrowsUnseen(call);
    }

    /// <summary>The last argument is the source's offset within the target class, where the compiler knows that.</summary>
    private static bool CastsDown(ModelCall call)
    {
        if (call[3] is not Number { Constant: >= 0 } offset)
        {
            return Overwrites(0)(call) && ReturnsStatic(call);
        }

        // An object of a known size may be too small to be the target, which its fields would then overrun.
        if (call.AddressOf(0).Base is Term start && call.Memory.ObjectAt(call.State, start) is { Size: not null } block)
        {
            call.State.Put(block with { Size = null });
        }

        call.Result = call.Terms.Add(call[0], -offset.Constant);
        return true;
    }
}
