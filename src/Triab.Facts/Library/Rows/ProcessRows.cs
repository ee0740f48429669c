using static Triab.Facts.Library.HiddenState;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Rows;

/// <summary>The process: its end, its environment, its signals, its threads and its shared libraries.</summary>
internal static class ProcessRows
{
    private const int HighestErrorCode = 4095;

    private static readonly LibraryEffect ReturnsTwice = new LibraryEffect.ReturnTwice();

    public static IEnumerable<LibraryFunction> All =>
        [.. Endings, .. Surroundings, .. Signals, .. Locks.Concat(Threading).Select(row => row.And(Changes(Threads)))];

    private static IEnumerable<LibraryFunction> Endings =>
    [
        Row("exit", Changes(AnyStream | Handlers), Ends(Ending.Exit)).Exact(),
        Row("quick_exit", Changes(Handlers), Ends(Ending.Exit)),
        Row("_exit _Exit", Ends(Ending.Halt)).Exact(),
        Row("abort __VERIFIER_error", Ends(Ending.Abort)).Exact(),
        Row("__assert_fail", Ignores(0), Ignores(1), Ignores(3), Ends(Ending.Abort)).Real().Exact() with { ReportsAssertion = true },
        Row("__assert_rtn", Ignores(0), Ignores(1), Ignores(3), Ends(Ending.Abort)) with { ReportsAssertion = true },
        Row("__assert_func", Ignores(0), Ignores(2), Ignores(3), Ends(Ending.Abort)) with { ReportsAssertion = true },
        Row("__stack_chk_fail", Ends(Ending.Abort)).Real(),
        Row("err errx", UnlessNull(1, Formats(1)), Changes(AnyStream | Handlers), Ends(Ending.Exit)),
        Row("verr verrx", MayReadString(1), ReadsThrough(2), Changes(AnyStream | Handlers | Errno), Ends(Ending.Exit)),
        Row("atexit at_quick_exit", CallsLater(0)),
        Row("on_exit", CallsLater(0, passed: 1), Keeps(1)),
        Row("setjmp _setjmp __sigsetjmp", TakesOver(0), ReturnsTwice).Real(),
        Row("sigsetjmp getcontext llvm.eh.sjlj.setjmp.", TakesOver(0), ReturnsTwice),
        Row("vfork", Changes(HiddenState.All), ReturnsTwice),
        Row("longjmp _longjmp siglongjmp __longjmp_chk", ReadsUpTo(0), Ends(Ending.Jump)).Real(),
    ];

    private static IEnumerable<LibraryFunction> Surroundings =>
    [
        Row("__errno_location __errno __error _errno", Does(SpecialEffect.LocateErrno), Consults(Errno)).Exact(),
        Row("getenv secure_getenv", ReadsString(0), Consults(HiddenState.Environment)).Receiving()
            .Outcome(ByChance, ReturnsStatic, Does(SpecialEffect.RepeatLookUp))
            .Outcome(Fails, Does(SpecialEffect.RepeatLookUp)).Exact(),
        Status("putenv", ReadsString(0), Keeps(0), Changes(HiddenState.Environment)),
        Status("setenv", ReadsString(0), ReadsString(1), Changes(HiddenState.Environment)),
        Status("unsetenv", ReadsString(0), Changes(HiddenState.Environment)),
        Row("clearenv", Changes(HiddenState.Environment)),
        Row("getpid getppid", ReturnsBetween(0, int.MaxValue)),
        Row("system", MayReadString(0), Changes(AnyStream), Consults(HiddenState.Environment), SetsErrnoIfNegative),

        // A library is often left open on purpose, so its handle is no block.
        Row("dlopen", MayReadString(0), Yields, Changes(Files | Buffers), MaySetErrno).Outcome(ByChance, ReturnsStatic).Outcome(Fails),
        Row("dlsym", Ignores(0), ReadsString(1), Changes(Files | Buffers)).Outcome(ByChance, ReturnsStatic).Outcome(FindsNothing),
        Row("dlclose", Ignores(0), Yields, Changes(Files | Buffers)),
        Row("dlerror", Changes(Buffers)),
    ];

    private static IEnumerable<LibraryFunction> Signals =>
    [
        Row("signal", CallsLater(1), Consults(Handlers), MaySetErrno),
        Status("raise kill", Yields, Changes(Handlers | Files)),
        Row("sleep usleep pause sched_yield", Yields, Changes(Clock), MaySetErrno),
        Status("nanosleep", ReadsUpTo(0), MayWrite(1), Yields, Changes(Clock)),
    ];

    // A lock's own bytes are of no interest, and the struct round it must not be forgotten.
    private static IEnumerable<LibraryFunction> Locks =>
    [
        Coded("pthread_mutex_init pthread_rwlock_init pthread_cond_init", Uses(0), MayRead(1)),
        Coded("pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock", Uses(0)),
        Coded("pthread_rwlock_destroy pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_unlock", Uses(0)),
        Coded("pthread_cond_destroy pthread_cond_signal pthread_cond_broadcast", Uses(0)),
    ];

    private static IEnumerable<LibraryFunction> Threading =>
    [
        Row("pthread_create", WritesUpTo(0, Word), MayRead(1))
            .Outcome(ByChance, CallsBack(2, passed: 3), TakesOver(3), Returns(0))
            .Outcome(ByChance, ReturnsBetween(1, HighestErrorCode)),
        Coded("pthread_once", Uses(0), CallsBack(1)),
        Coded("pthread_join", MayWrite(1, Word), Yields),

        // Another thread changes what the lock guards, which is usually the struct round it.
        Coded("pthread_cond_wait", TakesOver(0), TakesOver(1), Yields),
        Coded("pthread_cond_timedwait", TakesOver(0), TakesOver(1), ReadsUpTo(2), Yields),
        Row("pthread_exit", Keeps(0), Ends(Ending.Jump)),
        Row("thrd_exit", Ends(Ending.Jump)),
        Coded("pthread_setspecific", TakesOver(1)),
    ];

    /// <summary>A function that returns 0 or an error's code, and leaves <c>errno</c> alone.</summary>
    private static LibraryFunction Coded(string names, params LibraryEffect[] effects) =>
        Row(names, effects).And(ReturnsBetween(0, HighestErrorCode));
}
