using static Triab.Facts.Library.HiddenState;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Rows;

/// <summary>Mathematics, characters, numbers in text, and time.</summary>
internal static class NumberRows
{
    private const string Mathematics = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp exp2 expm1 log log2 log10 "
        + "log1p pow sqrt cbrt hypot lround lrint fmod ldexp";

    private static readonly Quantity LargestNumber = Bytes(16);

    public static IEnumerable<LibraryFunction> All => [.. Pure.Select(row => row.Real()), .. Parsed, .. Chances, .. Times];

    private static IEnumerable<LibraryFunction> Pure =>
    [
        Row(InEachPrecision(Mathematics), MaySetErrno).Exact(),
        Row(InEachPrecision("floor ceil trunc round rint fabs fmin fmax copysign")).Exact(),
        Row(InEachPrecision("frexp"), Writes(1, Bytes(sizeof(int)))),
        Row(InEachPrecision("modf"), WritesUpTo(1, LargestNumber)),
        Row("abs labs llabs htons htonl ntohs ntohl").Exact(),
        Row("div ldiv"),
        Row("isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit", Consults(Locale)),
        Row("tolower toupper", Consults(Locale)).Exact(),
        Row("__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc localeconv", ReturnsStatic, Consults(Locale)).Exact(),
        Row("atof", ReadsString(0), Consults(Locale), MaySetErrno).Exact(),
        Parsing("strtod strtof strtold").Exact(),
    ];

    private static IEnumerable<LibraryFunction> Parsed =>
    [
        Row("atoi atol atoll", ReadsString(0), Consults(Locale), MaySetErrno).Exact() with { Parses = 0 },
        Parsing("strtol strtoul strtoll strtoull strtoimax strtoumax").Exact() with { Parses = 0 },
        Row("wcstol wcstoul wcstoll wcstoull wcstod", ReadsUpTo(0), StoresInside(1, 0), Consults(Locale), MaySetErrno),
        Row("setlocale", MayReadString(1), Changes(Locale | Buffers), Consults(HiddenState.Environment))
            .Outcome(ByChance, ReturnsStatic)
            .Outcome(FindsNothing),
    ];

    private static IEnumerable<LibraryFunction> Chances =>
    [
        Row("rand random", ReturnsBetween(0, int.MaxValue), Changes(HiddenState.Random)).Exact(),
        Row("arc4random", Changes(HiddenState.Random)).Exact(),
        Row("srand srandom", Changes(HiddenState.Random)).Exact(),
    ];

    // Only a year that overflows makes a conversion fail, which a caller may know cannot happen.
    private static IEnumerable<LibraryFunction> Times =>
    [
        Row("time", MayWrite(0, Bytes(sizeof(long))), Changes(Clock)),
        Row("clock", Changes(Clock)),
        Row("difftime"),
        Status("clock_gettime", WritesUpTo(1), Changes(Clock)),
        Status("gettimeofday", MayWrite(0), MayWrite(1), Changes(Clock)),
        Row("localtime gmtime ctime asctime", ReadsUpTo(0), Consults(HiddenState.Environment), Changes(Buffers))
            .Outcome(ReturnsStatic)
            .Outcome(FindsNothing, SetsErrno),
        Row("localtime_r gmtime_r ctime_r asctime_r", ReadsUpTo(0), WritesUpTo(1), Consults(HiddenState.Environment))
            .Outcome(Returns(Arg(1)))
            .Outcome(FindsNothing, SetsErrno),
        Row("mktime timegm", ReadsUpTo(0), WritesUpTo(0), Consults(HiddenState.Environment), MaySetErrno),
    ];

    private static string InEachPrecision(string names) => string.Join(' ', names.Split(' ').Select(name => $"{name} {name}f {name}l"));

    private static LibraryFunction Parsing(string names) => Row(names, ReadsString(0), StoresInside(1, 0), Consults(Locale), MaySetErrno);
}
