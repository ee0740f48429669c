using static Triab.Facts.Library.HiddenState;
using static Triab.Facts.Library.Vocabulary;
using static Triab.Facts.Library.WrittenText;

namespace Triab.Facts.Library.Rows;

/// <summary>Bytes, strings and wide strings.</summary>
internal static class TextRows
{
    public static IEnumerable<LibraryFunction> All =>
        [.. Bytewise.Concat(Strings).Concat(Wide).Concat(Formatted).Select(row => row.Real()), .. Stubbed];

    private static IEnumerable<LibraryFunction> Bytewise =>
    [
        Row("memcpy llvm.memcpy.", Copies(0, 1, Arg(2)), Returns(Arg(0))).Exact(),
        Row("memmove llvm.memmove.", Moves(0, 1, Arg(2)), Returns(Arg(0))).Exact(),
        Row("memset llvm.memset.", Fills(0, Arg(1), Arg(2)), Returns(Arg(0))).Exact(),
        Row("__memcpy_chk", Copies(0, 1, Arg(2)), Returns(Arg(0))).Exact(),
        Row("__memmove_chk", Moves(0, 1, Arg(2)), Returns(Arg(0))).Exact(),
        Row("__memset_chk", Fills(0, Arg(1), Arg(2)), Returns(Arg(0))).Exact(),
        Row("mempcpy __mempcpy_chk", Copies(0, 1, Arg(2)), Returns(Sum(Arg(0), Arg(2)))),
        Row("bcopy", Moves(1, 0, Arg(2))).Exact(),
        Row("bzero explicit_bzero __explicit_bzero_chk", Fills(0, Bytes(0), Arg(1))).Exact(),
        Row("memcmp bcmp", Reads(0, Arg(2)), Reads(1, Arg(2))).Exact(),
        Searching("memccpy", ReadsUpTo(1, Arg(3)), WritesUpTo(0, Arg(3))),
        Searching("memchr memrchr", ReadsUpTo(0, Arg(2))).Exact(),
        Searching("memmem", ReadsUpTo(0, Arg(1)), Reads(2, Arg(3))),
        Row("malloc_usable_size", MayRead(0), ReturnsBetween(0, AnyLength)) with { NeedsHeapBlock = true },
        Row("qsort", CallsBack(3, passed: 0), ReadsUpTo(0, Product(1, 2)), WritesUpTo(0, Product(1, 2))),
        Row("qsort_r", CallsBack(3, 0, 4), ReadsUpTo(0, Product(1, 2)), WritesUpTo(0, Product(1, 2)), TakesOver(4)),
        Row("bsearch", CallsBack(4, 0, 1)).Outcome(ByChance, ReturnsInside(1)).Outcome(FindsNothing),
    ];

    private static IEnumerable<LibraryFunction> Strings =>
    [
        Row("strlen", ReadsString(0), Returns(LengthOf(0))).Exact(),
        Row("strnlen", ReadsUpTo(0, Arg(1)), ReturnsUpTo(0, Arg(1))).Exact(),
        Row("strcpy", ReadsString(1), Copies(0, 1, StringSizeOf(1)), Returns(Arg(0))).Exact(),
        Row("__strcpy_chk", ReadsString(1), Copies(0, 1, StringSizeOf(1)), Returns(Arg(0))),
        Row("stpcpy __stpcpy_chk", ReadsString(1), Returns(Sum(Arg(0), LengthOf(1))), Copies(0, 1, StringSizeOf(1))),
        Row("strncpy __strncpy_chk", ReadsUpTo(1, Arg(2)), Writes(0, Arg(2)), Returns(Arg(0))).Exact(),
        Row("stpncpy __stpncpy_chk", ReadsUpTo(1, Arg(2)), Writes(0, Arg(2)), ReturnsInside(0)),
        Row("strcat __strcat_chk", ReadsString(0), ReadsString(1), WritesText(0, new Appended(1)), Returns(Arg(0))).Exact(),
        Row("strncat __strncat_chk", ReadsString(0), ReadsUpTo(1, Arg(2)), WritesText(0, new Appended(1, Most: 2)), Returns(Arg(0))),
        Row("strxfrm", ReadsString(1), WritesUpTo(0, Arg(2)), ReturnsBetween(0, AnyLength), Consults(Locale)),
        Row("strcmp", ReadsString(0), ReadsString(1)).Exact(),
        Row("strcasecmp strcoll strverscmp", ReadsString(0), ReadsString(1), Consults(Locale)).Exact(),
        Row("strncmp", ReadsUpTo(0, Arg(2)), ReadsUpTo(1, Arg(2))).Exact(),
        Row("strncasecmp", ReadsUpTo(0, Arg(2)), ReadsUpTo(1, Arg(2)), Consults(Locale)).Exact(),
        Row("strspn strcspn", ReadsString(0), ReadsString(1), ReturnsUpTo(0, LengthOf(0))).Exact(),
        Row("strchr strrchr index rindex", ReadsString(0))
            .Outcome(ByChance, ReturnsInside(0)).Outcome(When(1, isZero: false), FindsNothing).Exact(),
        Searching("strstr strpbrk", ReadsString(0), ReadsString(1)).Exact(),
        Searching("strcasestr", ReadsString(0), ReadsString(1), Consults(Locale)),
        Row("strchrnul", ReadsString(0), ReturnsInside(0)),
        Splitting("strtok", Changes(Tokenizer)),
        Splitting("strtok_r", ReadsThrough(2), Writes(2, Word), Does(SpecialEffect.ResumeText, 2, ResumedText)),
        Row("strsep", ReadsUpTo(0), ReadsString(1), Returns(Pointee(0)), Writes(0, Word), Does(SpecialEffect.ResumeText, 0, ResumedText)),
        Row("basename", ReadsString(0), ReturnsInside(0)),

        // A path without the wanted part gives a constant, which is not worth a path of its own.
        Row("__xpg_basename dirname", MayReadString(0), MayWrite(0))
            .Outcome(When(0, isZero: false), ReturnsInside(0))
            .Outcome(When(0, isZero: true), ReturnsStatic),
        Row("strerror", ReturnsStatic, Consults(Locale), Changes(Buffers)).Exact(),
        Row("strerror_r", WritesUpTo(1, Arg(2)), Remembers(1), Consults(Locale)),
        Row("strftime", ReadsString(2), ReadsUpTo(3), ReadsThrough(3), WritesUpTo(0, Arg(1)), ReturnsUpTo(0, Arg(1)))
            .And(Consults(Locale | HiddenState.Environment)),
    ];

    // A wide character's size is not in the data layout, so no write here has a length.
    private static IEnumerable<LibraryFunction> Wide =>
    [
        Row("wcslen", ReadsUpTo(0), ReturnsBetween(0, AnyLength)),
        Row("wcsnlen", ReadsUpTo(0), ReturnsUpTo(0, Arg(1))),
        Row("wcscpy wcsncpy wmemcpy wmemmove", ReadsUpTo(1), WritesUpTo(0), Returns(Arg(0))),
        Row("wcscat wcsncat", ReadsUpTo(0), ReadsUpTo(1), WritesUpTo(0), Returns(Arg(0))),
        Row("wmemset", WritesUpTo(0), Returns(Arg(0))),
        Row("wcscmp wcsncmp wmemcmp wcscasecmp wcsncasecmp wcscoll wcsspn wcscspn", ReadsUpTo(0), ReadsUpTo(1), Consults(Locale)),
        Searching("wcschr wcsrchr wmemchr", ReadsUpTo(0)),
        Searching("wcsstr wcspbrk", ReadsUpTo(0), ReadsUpTo(1)),
        Converting("mbstowcs", ReadsString(1), MayWrite(0)),
        Converting("wcstombs", ReadsUpTo(1), MayWrite(0, Arg(2))),
        Converting("mbtowc", MayRead(1), MayWrite(0)),
        Converting("wctomb", MayWrite(0)),
        Converting("mbrtowc", MayRead(1), MayWrite(0), MayRead(3), MayWrite(3)),
        Converting("wcrtomb", MayWrite(0), MayRead(2), MayWrite(2)),
    ];

    private static IEnumerable<LibraryFunction> Formatted =>
    [
        Row("sprintf", Formats(1), WritesText(0, new Printed(1))),
        Row("snprintf", Formats(2), WritesText(0, new Printed(2), Arg(1))).Exact(),
        Row("__sprintf_chk", Formats(3), WritesText(0, new Printed(3))),
        Row("__snprintf_chk", Formats(4), WritesText(0, new Printed(4), Arg(1))),
        Row("vsprintf", WritesUpTo(0)).And(FormatsList(1)),
        Row("vsnprintf", WritesUpTo(0, Arg(1))).And(FormatsList(2)),
        Row("__vsprintf_chk", WritesUpTo(0)).And(FormatsList(3)),
        Row("__vsnprintf_chk", WritesUpTo(0, Arg(1))).And(FormatsList(4)),
    ];

    /// <summary>Not every C library has these, or a witness must choose their results.</summary>
    private static IEnumerable<LibraryFunction> Stubbed =>
    [
        Row("memset_explicit", Fills(0, Arg(1), Arg(2)), Returns(Arg(0))),
        Row("strlcpy", ReadsString(1), ReturnsBetween(0, AnyLength), WritesText(0, new Copied(1), Arg(2))),
        Row("strlcat", ReadsUpTo(0, Arg(2)), ReadsString(1), WritesText(0, new Appended(1), Arg(2)), ReturnsBetween(0, AnyLength)),
        Row("strsignal gai_strerror", ReturnsStatic, Consults(Locale), Changes(Buffers)),
        Row("__xpg_strerror_r", WritesUpTo(1, Arg(2)), Consults(Locale)),
        Row("sscanf", ReadsString(0), Scans(1), MaySetErrno) with { Parses = 0 },
        Row("vsscanf", ReadsString(0), ReadsString(1), WritesThrough(2), Consults(Locale), MaySetErrno),
        Row("fnmatch", ReadsString(0), ReadsString(1), Consults(Locale)),
        Row("regcomp", ReadsString(1), WritesUpTo(0), Consults(Locale)),
        Row("regexec", Uses(0), ReadsUpTo(1), MayRead(3), MayWrite(3), Consults(Locale)),
        Row("regerror", MayRead(1), WritesUpTo(2, Arg(3)), ReturnsBetween(1, AnyLength), Consults(Locale)),
        Row("regfree globfree", Uses(0)),
        Row("glob", ReadsString(0), CallsBack(2), ReadsUpTo(3), WritesUpTo(3), Consults(Files | Locale), MaySetErrno),
        Row("iconv_open", ReadsString(0), ReadsString(1), Consults(Locale))
            .Outcome(Creates(Families.Converter))
            .Outcome(new LibraryEffect.Fail(Failure.NotFound, Result: -1), SetsErrno),
        Row("iconv", Uses(0), WritesThrough(1), MayRead(2), MayWrite(2, Word), WritesThrough(3), MayRead(4), MayWrite(4, Word))
            .And(ReturnsBetween(-1, AnyLength), SetsErrnoIfNegative),
        Releasing(Families.Converter, Frees(0, Families.Converter), MaySetErrno),
    ];

    private static ArgumentUse ResumedText => ArgumentUse.Reads | ArgumentUse.Writes | ArgumentUse.Returns | ArgumentUse.Follows;

    /// <summary>A format, and a <c>va_list</c> after it.</summary>
    public static LibraryEffect[] FormatsList(int format) => [ReadsString(format), ReadsThrough(format + 1), Consults(Locale | Errno)];

    private static LibraryFunction Searching(string names, params LibraryEffect[] reads) =>
        Row(names, reads).Outcome(ByChance, ReturnsInside(0)).Outcome(FindsNothing);

    // Which string a later call goes on with is not followed.
    private static LibraryFunction Splitting(string name, params LibraryEffect[] place) =>
        Row(name, MayReadString(0), ReadsString(1), MayWrite(0), Remembers(0)).And(place)
            .Outcome(When(0, isZero: false), ByChance, ReturnsInside(0))
            .Outcome(When(0, isZero: true), ByChance, ReturnsStatic)
            .Outcome(FindsNothing);

    private static LibraryFunction Converting(string names, params LibraryEffect[] effects) =>
        Row(names, effects).And(Consults(Locale), Changes(Buffers), MaySetErrno);
}
