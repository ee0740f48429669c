using static Triab.Facts.Library.HiddenState;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Rows;

/// <summary>The C++ language's runtime: <c>new</c> and <c>delete</c>, and the Itanium ABI's exceptions, guards and casts.</summary>
internal static class CppRuntimeRows
{
    private static readonly bool[] NoAndYes = [false, true];

    public static IEnumerable<LibraryFunction> All =>
        [.. Operators(isArray: false), .. Operators(isArray: true), .. Runtime, .. Coroutines];

    /// <summary>
    /// A coroutine is followed as if each suspension were a call of unknown code that resumes it, and the last one destroyed it.
    /// Its frame is not followed.
    /// </summary>
    private static IEnumerable<LibraryFunction> Coroutines =>
    [
        Row("llvm.coro.alloc. llvm.coro.free.", Returns(0)),
        Row("llvm.coro.suspend.", Yields, Does(SpecialEffect.Suspend)),
    ];

    private static IEnumerable<LibraryFunction> Runtime =>
    [
        // What is stored in an exception object escapes, and a handler gets unknown contents.
        Row("__cxa_allocate_exception", ReturnsStatic, Changes(Exceptions)),
        Row("__cxa_begin_catch __cxa_get_exception_ptr", Remembers(0), ReturnsStatic, Changes(Exceptions)),
        Row("__cxa_free_exception", Ignores(0), Changes(Exceptions)),
        Row("__cxa_end_catch", Changes(Exceptions)),
        Row("__cxa_throw", Remembers(0), Remembers(1), CallsLater(2, passed: 0), Changes(Exceptions))
            .And(Does(SpecialEffect.Throw), Ends(Ending.Jump)),
        Row("__cxa_rethrow __cxa_bad_cast __cxa_bad_typeid __cxa_throw_bad_array_new_length", Changes(Exceptions), Ends(Ending.Jump)),
        Row("__cxa_pure_virtual __cxa_deleted_virtual _ZSt9terminatev", Ends(Ending.Abort)),
        Row("__cxa_call_unexpected __clang_call_terminate", Ignores(0), Ends(Ending.Abort)),
        Row("llvm.eh.typeid.for.", Does(SpecialEffect.SelectHandler)),
        Row("__cxa_guard_acquire", Does(SpecialEffect.AcquireGuard, 0, ArgumentUse.Reads | ArgumentUse.Writes)),
        Row("__cxa_guard_release", Fills(0, Bytes(1), Bytes(1))),
        Row("__cxa_guard_abort", Uses(0)),
        Row("__cxa_atexit __cxa_thread_atexit", CallsLater(0, passed: 1), Keeps(1), Ignores(2), Returns(0)),
        Row("__dynamic_cast", Uses(0), Ignores(1), Ignores(2)).Real()
            .Outcome(ByChance, Does(SpecialEffect.CastDown, 0, ArgumentUse.Returns))
            .Outcome(FindsNothing),
    ];

    /// <summary>The standard forms: sized, aligned or not throwing, but no placement form.</summary>
    private static IEnumerable<LibraryFunction> Operators(bool isArray)
    {
        string family = isArray ? Families.NewArray : Families.New;
        foreach (bool isAligned in NoAndYes)
        {
            int tag = isAligned ? 2 : 1;
            LibraryFunction Named(bool frees, bool isSized, bool throws) =>
                Row(string.Join(' ', NamesOf(frees, isArray, isSized, isAligned, throws).Distinct())).Real() with { ManagesMemory = true };
            yield return Named(frees: false, isSized: true, throws: true).Outcome(Allocates(Arg(0), family: family));
            yield return Named(frees: false, isSized: true, throws: false).And(Ignores(tag))
                .Outcome(Allocates(Arg(0), family: family))
                .Outcome(RunsOutOfMemory);
            yield return Named(frees: true, isSized: false, throws: true).And(Frees(0, family));
            yield return Named(frees: true, isSized: true, throws: true).And(Frees(0, family));
            yield return Named(frees: true, isSized: false, throws: false).And(Ignores(tag), Frees(0, family));
        }
    }

    /// <summary>An operator's names in the Itanium ABI, for each type that <c>size_t</c> can be, and in Microsoft's two.</summary>
    private static IEnumerable<string> NamesOf(bool frees, bool isArray, bool isSized, bool isAligned, bool throws)
    {
        foreach (string size in (string[])["m", "j", "y"])
        {
            string start = frees ? (isArray ? "_ZdaPv" : "_ZdlPv") : (isArray ? "_Zna" : "_Znw");
            yield return start + (isSized ? size : "") + (isAligned ? "St11align_val_t" : "") + (throws ? "" : "RKSt9nothrow_t");
        }

        foreach ((string wide, string size) in ((string, string)[])[("E", "_K"), ("", "I")])
        {
            string start = frees ? (isArray ? "??_V@YAX" : "??3@YAX") : (isArray ? "??_U@YA" : "??2@YA");
            string tag = throws ? "" : isAligned ? $"A{wide}BUnothrow_t@1@" : $"A{wide}BUnothrow_t@std@@";
            yield return $"{start}P{wide}AX{(isSized ? size : "")}{(isAligned ? "W4align_val_t@std@@" : "")}{tag}@Z";
        }
    }
}
