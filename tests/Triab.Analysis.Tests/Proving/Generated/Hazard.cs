namespace Triab.Analysis.Tests.Proving.Generated;

/// <summary>Three statements on one variable, written <c>$</c>. The last fails after the first, unless the second comes between.</summary>
/// <param name="Spoilt">An initialiser that does what <paramref name="Spoil"/> does, if there is one.</param>
internal sealed record Hazard(string Type, string Spoil, string Repair, string Use, string? Spoilt = null)
{
    private const string Pointer = "int *";
    private const string Reads = "{ int seen = *$; }";
    private const string Frees = "free($); $ = NULL;";
    private const string Allocates = "$ = make(sizeof(int));";
    private const string Dangles = "$ = make(sizeof(int)); free($);";

    /// <summary><c>@</c> is a global <c>int</c>.</summary>
    public static Hazard[] All { get; } =
    [
        new(Pointer, "$ = NULL;", "$ = &@;", Reads, Spoilt: "NULL"),
        new(Pointer, "$ = NULL;", Allocates, $"*$ = 1; {Frees}", Spoilt: "NULL"),
        new(Pointer, Dangles, "$ = &@;", Reads),
        new(Pointer, Dangles, "$ = NULL;", Frees),
        new(Pointer, Allocates, "free($);", "$ = NULL;"),
        new(Pointer, "$ = &@;", Allocates, Frees, Spoilt: "&@"),
        new(Pointer, "{ int inner = 1; $ = &inner; }", "$ = &@;", Reads),
        new("int", "$ = 4;", "$ = 3;", "{ int table[4] = {0}; table[$] = 1; }", Spoilt: "4"),
        new("int", "$ = 0;", "$ = 2;", "@ = 10 / $;", Spoilt: "0"),
        new("int", "$ = 1;", "$ = 0;", "{ int *own = make(sizeof(int)); if ($) free(own); free(own); }", Spoilt: "1"),
        new("int", "$ = 0;", "$ = 1;", "{ int *own = make(sizeof(int)); if ($) free(own); }", Spoilt: "0"),
        new("int", "$ = 0;", "$ = 1;", "{ int *maybe = $ ? &@ : NULL; *maybe = 1; }", Spoilt: "0"),
    ];
}
