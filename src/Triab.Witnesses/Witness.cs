using Triab.Engine;
using Triab.Ir;

namespace Triab.Witnesses;

/// <summary>The source of a program that makes a finding happen.</summary>
public sealed record Witness
{
    public const string SupportName = "support.h";

    /// <summary>The unit that <see cref="Driver"/> includes.</summary>
    public required Module Home { get; init; }

    /// <summary>What the program does, in sentences for its opening comment.</summary>
    public required IReadOnlyList<string> Story { get; init; }

    /// <summary>Includes the home unit, builds the inputs and calls the function. It is in the home unit's language.</summary>
    public required string Driver { get; init; }

    /// <summary>C that stands in for the functions in <see cref="Wrapped"/>, each as <c>__wrap_NAME</c>.</summary>
    public required string Stubs { get; init; }

    /// <summary>C that <see cref="Stubs"/> includes as <see cref="SupportName"/>.</summary>
    public required string Support { get; init; }

    public required IReadOnlyList<string> Wrapped { get; init; }

    /// <summary>
    /// Extended regular expressions for the symbols that may stay undefined once those are wrapped. The script gives every other one
    /// to <see cref="Stubs"/> as <c>STUB(name)</c> in the macro <c>UNPLANNED</c>, so that no change to the source reaches the system.
    /// </summary>
    public required IReadOnlyList<string> Unstubbed { get; init; }

    /// <summary>An expression for the exceptions to <see cref="Unstubbed"/>.</summary>
    public static string FileSymbols => $"^_Z.*({string.Join('|', Library.FileWords)})";

    /// <summary>The other units to link.</summary>
    public required IReadOnlyList<LinkedUnit> Others { get; init; }

    public required ExpectedFault Expected { get; init; }

    /// <summary>The path tests a value that the witness cannot set, such as a float's, so a run may take another one.</summary>
    public bool Guesses { get; init; }
}

/// <param name="Exports">Code to compile after the unit's own, which hands out the addresses of its static symbols; or null.</param>
public sealed record LinkedUnit(Module Module, string? Exports);

/// <summary>What a sanitizer must report.</summary>
/// <param name="Stack">The lines of the fault, or of the allocation that leaks, from the innermost call outwards.</param>
public sealed record ExpectedFault(Rule Rule, IReadOnlyList<SourceLocation> Stack)
{
    /// <summary>Where the innermost frame may be instead: a sanitizer checks a result at the function's closing brace.</summary>
    public SourceLocation Epilogue { get; init; }

    /// <summary>For a pointer that outlives its function, which the witness itself reads: that function.</summary>
    public SourceLocation DeadFrame { get; init; }

    /// <summary>The function returns an uninitialised value, which Valgrind sees only when the witness tests it.</summary>
    public bool TestsResult { get; init; }
}

/// <summary>A witness, or else why there is none.</summary>
public sealed record WitnessAttempt(Witness? Witness, string? Obstacle);
