using static Triab.Facts.Library.HiddenState;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Rows;

/// <summary>The streams of <c>stdio.h</c>, and messages.</summary>
internal static class StreamRows
{
    public static IEnumerable<LibraryFunction> All =>
    [
        .. Lifetimes,
        .. Positions.Select(row => row.And(Changes(AnyStream), MaySetErrno)),
        .. Input.Select(row => row.And(Changes(StandardInput | Files), MaySetErrno).Receiving()),
        .. Output.Select(row => row.And(Changes(StandardOutput | Files), MaySetErrno)),
        .. Messages.Select(row => row.And(Changes(StandardOutput), MaySetErrno)),
    ];

    private static IEnumerable<LibraryFunction> Lifetimes =>
    [
        Opening("fopen", Families.Stream, ReadsString(0), ReadsString(1)).Exact(),
        Opening("fdopen", Families.Stream, ReadsString(1)),
        Opening("tmpfile", Families.Stream),
        Opening("popen", Families.Pipe, ReadsString(0), ReadsString(1), Changes(AnyStream), Consults(HiddenState.Environment)),
        Row("fmemopen", TakesOver(0), ReadsString(2), Changes(Files)).Outcome(Creates(Families.Stream)).Outcome(RunsOutOfMemory),
        Row("open_memstream open_wmemstream", Writes(0, Word), Writes(1, Word), Remembers(1), Changes(Files))
            .Outcome(Creates(Families.Stream), Does(SpecialEffect.AttachBuffer, 0, ArgumentUse.Keeps))
            .Outcome(RunsOutOfMemory),
        Row("freopen", MayReadString(0), ReadsString(1), Uses(2), Keeps(2), Changes(AnyStream))
            .Outcome(Returns(Arg(2)))
            .Outcome(Fails, SetsErrno),
        Closing(Families.Stream).And(ReturnsBetween(-1, 0), SetsErrnoIfNegative).Exact(),
        Closing(Families.Pipe).And(SetsErrnoIfNegative),
    ];

    private static IEnumerable<LibraryFunction> Positions =>
    [
        Row("feof ferror clearerr rewind flockfile funlockfile", Uses(0)).Exact(),
        Row("fileno ftell ftello", Uses(0), SetsErrnoIfNegative).Exact(),
        Status("fseek fseeko", Uses(0)).Exact(),
        Status("fgetpos", Uses(0), WritesUpTo(1)),
        Status("fsetpos", Uses(0), ReadsUpTo(1)),
        Status("fflush", UnlessNull(0, Uses(0)), Does(SpecialEffect.PublishBuffer, 0)).Exact(),
        Row("setvbuf setbuf", Uses(0), TakesOver(1)),
    ];

    private static IEnumerable<LibraryFunction> Input =>
    [
        Row("fgetc getc", Uses(0), ReturnsBetween(-1, byte.MaxValue)).Exact(),
        Row("getchar", ReturnsBetween(-1, byte.MaxValue)).Exact(),
        Row("ungetc", Uses(1)),
        Row("fgets", Uses(2), new LibraryEffect.Write(0, Arg(1), Extent.Whole) { Text = new WrittenText.Line() })
            .Outcome(ByChance, Returns(Arg(0)))
            .Outcome(Fails).Exact(),
        Row("fgetws", Uses(2), WritesUpTo(0)).Outcome(ByChance, Returns(Arg(0))).Outcome(Fails),
        Row("fread", Uses(3), Writes(0, Product(1, 2)), ReturnsUpTo(0, Arg(2))).Exact(),
        Row("scanf", Scans(0)),
        Row("fscanf", Uses(0), Scans(1)),
    ];

    private static IEnumerable<LibraryFunction> Output =>
    [
        Row("fputc putc", Uses(1)).Exact(),
        Row("fputs", ReadsString(0), Uses(1)).Exact(),
        Row("fputws", ReadsUpTo(0), Uses(1)),
        Row("fwrite", Uses(3), Reads(0, Product(1, 2)), ReturnsUpTo(0, Arg(2))).Exact(),
        Row("fprintf", Uses(0), Formats(1)).Exact(),
        Row("__fprintf_chk", Uses(0), Formats(2)),
        Row("vfprintf", Uses(0)).And(TextRows.FormatsList(1)),
        Row("__vfprintf_chk", Uses(0)).And(TextRows.FormatsList(2)),
        Row("dprintf", Formats(1)),
    ];

    private static IEnumerable<LibraryFunction> Messages =>
    [
        Row("printf", Formats(0)).Real().Exact(),
        Row("__printf_chk", Formats(1)).Real(),
        Row("vprintf", TextRows.FormatsList(0)).Real(),
        Row("__vprintf_chk", TextRows.FormatsList(1)).Real(),
        Row("puts", ReadsString(0)).Real().Exact(),
        Row("putchar").Real().Exact(),
        Row("perror", MayReadString(0), Consults(Errno | Locale)).Real().Exact(),
        Row("syslog", Formats(1)),
        Row("__syslog_chk", Formats(2)),
        Row("warn warnx", UnlessNull(0, Formats(0))),
        Reporting("error", Formats(2)),
        Reporting("error_at_line", MayReadString(2), Formats(4)),
    ];

    private static LibraryFunction Opening(string names, string family, params LibraryEffect[] reads) =>
        Row(names, reads).And(Changes(Files)).Outcome(Creates(family)).Outcome(Fails, SetsErrno);

    private static LibraryFunction Closing(string family) => (Row(family, Changes(AnyStream)) with { Releases = 0 })
        .And(Does(SpecialEffect.HandOverBuffer, 0), Frees(0, family), Does(SpecialEffect.RejectNull, 0, ArgumentUse.Reads));

    private static LibraryFunction Reporting(string name, params LibraryEffect[] reads) =>
        Row(name, reads).Outcome(When(0, isZero: true)).Outcome(When(0, isZero: false), Ends(Ending.Exit));
}
