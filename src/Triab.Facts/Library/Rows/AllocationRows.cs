using static Triab.Facts.Library.HiddenState;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Rows;

/// <summary>The functions whose job is to make and free heap blocks.</summary>
internal static class AllocationRows
{
    private const int OutOfMemoryCode = 12;

    public static IEnumerable<LibraryFunction> All => Blocks.Concat(Lookups).Select(row => row with { ManagesMemory = true });

    private static IEnumerable<LibraryFunction> Blocks =>
    [
        Allocating("malloc", Allocates(Arg(0))).Exact(),
        Allocating("valloc pvalloc", Allocates(Arg(0))),
        Allocating("calloc", Allocates(Product(0, 1), NewBytes.Zero)).Exact(),
        Allocating("aligned_alloc memalign", Allocates(Arg(1))),

        // On failure the caller still owns the old block.
        Replacing("realloc", Arg(1)).Outcome(Allocates(Arg(1)), MovesFrom(0), Frees(0)).Outcome(RunsOutOfMemory).Real().Exact(),
        Replacing("reallocarray", Product(1, 2)).Outcome(Allocates(Product(1, 2)), MovesFrom(0), Frees(0)).Outcome(RunsOutOfMemory).Real(),
        Replacing("reallocf", Arg(1)).Outcome(Allocates(Arg(1)), MovesFrom(0), Frees(0)).Outcome(Frees(0), RunsOutOfMemory),
        Releasing("free", Frees(0)).Real().Exact(),
        Releasing("cfree free_sized free_aligned_sized freezero", Frees(0)),
        Row("posix_memalign", Uses(0)).Real()
            .Outcome(Allocates(Arg(2)), StoresResultAt(0), Returns(0))
            .Outcome(RunsOutOfMemory, Returns(OutOfMemoryCode)),
        Allocating("strdup __strdup", Allocates(StringSizeOf(0), NewBytes.Filled)).And(ReadsString(0)).Exact(),
        Allocating("strndup __strndup", Creates()).And(ReadsUpTo(0, Arg(1))),
        Allocating("wcsdup", Creates()).And(ReadsUpTo(0)),
        Printing("asprintf", Formats(1)).Real(),
        Printing("vasprintf", ReadsString(1), ReadsThrough(2), Consults(Locale | Errno)).Real(),
        Printing("__asprintf_chk", Formats(2)),
        Printing("__vasprintf_chk", ReadsString(2), ReadsThrough(3), Consults(Locale | Errno)),
        Row("backtrace_symbols", ReadsUpTo(0)).Outcome(Creates()).Outcome(RunsOutOfMemory),
    ];

    // Most of these fail for a reason other than memory, so leaving out failed allocations must not hide that.
    private static IEnumerable<LibraryFunction> Lookups =>
    [
        ReadingLine("getline", stream: 2),
        ReadingLine("getdelim __getdelim", stream: 3),
        Row("realpath", ReadsString(0), Consults(Files))
            .Outcome(When(1, isZero: true), Creates())
            .Outcome(When(1, isZero: false), WritesUpTo(1), Returns(Arg(1)))
            .Outcome(MayWrite(1), Fails, SetsErrno),
        Row("getcwd", Consults(Files))
            .Outcome(When(0, isZero: true), Creates())
            .Outcome(When(0, isZero: false), WritesUpTo(0, Arg(1)), Returns(Arg(0)))
            .Outcome(Fails, SetsErrno),
        Row("canonicalize_file_name", ReadsString(0), Consults(Files)).Outcome(Creates()).Outcome(Fails, SetsErrno),
        Row("get_current_dir_name", Consults(Files | HiddenState.Environment)).Outcome(Creates()).Outcome(Fails, SetsErrno),
        Row("tempnam", MayReadString(0), MayReadString(1), Changes(Files), Consults(HiddenState.Environment))
            .Outcome(Creates())
            .Outcome(RunsOutOfMemory),
        Row("getaddrinfo", MayReadString(0), MayReadString(1), MayRead(2), Uses(3), Consults(Files))
            .Outcome(Creates(Families.AddressList), StoresResultAt(3), Returns(0))
            .Outcome(ByChance, ReturnsBetween(int.MinValue, -1), MaySetErrno),
        Row("getifaddrs", Uses(0), Consults(Files))
            .Outcome(Creates(Families.InterfaceList), StoresResultAt(0), Returns(0))
            .Outcome(ByChance, Returns(-1), SetsErrno),
        Row("scandir", ReadsString(0), Uses(1), CallsBack(2), CallsBack(3), Consults(Files))
            .Outcome(ByChance, Creates(), StoresResultAt(1), ReturnsBetween(0, int.MaxValue))
            .Outcome(ByChance, Returns(-1), SetsErrno),
        Releasing(Families.AddressList, Frees(0, Families.AddressList)),
        Releasing(Families.InterfaceList, Frees(0, Families.InterfaceList)),
        Row("opendir", ReadsString(0), Changes(Files)).Outcome(Creates(Families.Directory)).Outcome(Fails, SetsErrno),
        Row("fdopendir", Changes(Files)).Outcome(Creates(Families.Directory)).Outcome(Fails, SetsErrno),
        Releasing(Families.Directory, Uses(0), Frees(0, Families.Directory), Changes(Files), MaySetErrno),
    ];

    private static LibraryFunction Allocating(string names, LibraryEffect success) =>
        Row(names).Outcome(success).Outcome(RunsOutOfMemory).Real();

    private static LibraryFunction Replacing(string name, Quantity bytes) =>
        Row(name, new LibraryEffect.FreeIfEmpty(0, bytes)) with { Replaces = 0 };

    private static LibraryFunction Printing(string name, params LibraryEffect[] format) => Row(name, Uses(0)).And(format)
        .Outcome(Creates(), StoresResultAt(0), ReturnsBetween(0, int.MaxValue))
        .Outcome(RunsOutOfMemory, Returns(-1));

    // There is a buffer to free even at the end of the file.
    private static LibraryFunction ReadingLine(string names, int stream)
    {
        LibraryEffect grows =
            Does(SpecialEffect.GrowLine, 0, ArgumentUse.Reads | ArgumentUse.Writes | ArgumentUse.Frees | ArgumentUse.Follows);
        return Row(names, Uses(0), Uses(stream), ReadsUpTo(1), Changes(StandardInput | Files))
            .Outcome(Writes(1, Word), grows, ByChance, ReturnsBetween(1, AnyLength))
            .Outcome(Writes(1, Word), grows, ByChance, Returns(-1), MaySetErrno)
            .Outcome(RunsOutOfMemory, Returns(-1));
    }
}
