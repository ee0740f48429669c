using System.Text.RegularExpressions;

namespace Triab.Bench;

/// <summary>Reads the text that clang's and GCC's analyzers print.</summary>
internal static partial class PeerOutput
{
    /// <summary>The first that fits wins.</summary>
    private static readonly (string Text, string Rule)[] Wordings =
    [
        ("-Wanalyzer-double-free", "double-free"),
        ("-Wanalyzer-use-after-free", "use-after-free"),
        ("-Wanalyzer-malloc-leak", "memory-leak"),
        ("-Wanalyzer-null-", "null-dereference"),
        ("-Wanalyzer-possible-null-", "null-dereference"),
        ("-Wanalyzer-out-of-bounds", "out-of-bounds"),
        ("Attempt to free released memory", "double-free"),
        ("Attempt to release already released memory", "double-free"),
        ("Use of memory after it is", "use-after-free"),
        ("cplusplus.InnerPointer", "use-after-free"),
        ("core.StackAddressEscape", "use-after-scope"),
        ("Potential leak of memory", "memory-leak"),
        ("Potential memory leak", "memory-leak"),
        ("Opened stream never closed", "memory-leak"),
        ("memory allocated by", "invalid-free"),
        ("security.ArrayBound", "out-of-bounds"),
        ("uninitialized", "uninitialized-read"),
        ("garbage value", "uninitialized-read"),
        ("undefined pointer value", "uninitialized-read"),
        ("core.NullDereference", "null-dereference"),
        ("core.NullPointerArithm", "null-dereference"),
        ("core.NonNullParamChecker", "null-dereference"),
        ("unix.cstring.NullArg", "null-dereference"),
        ("pointer is null", "null-dereference"),
        ("Stream pointer might be NULL", "null-dereference"),
    ];

    /// <summary>A warning's trace is the notes that follow it.</summary>
    public static IReadOnlyList<Warning> Read(string output)
    {
        List<Warning> warnings = [];
        List<Place> trace = [];
        foreach (Match line in Diagnostic().Matches(output))
        {
            var place = Place.In(line.Groups["file"].Value, int.Parse(line.Groups["line"].ValueSpan));
            string message = line.Groups["message"].Value;
            if (line.Groups["level"].Value == "note")
            {
                trace.Add(place);
                continue;
            }

            trace = [];
            if (AnalyzerName().IsMatch(message))
            {
                string rule = Wordings.FirstOrDefault(each => message.Contains(each.Text)).Rule ?? "other";
                warnings.Add(new Warning(rule, place, Function: null, message, trace));
            }
        }

        return warnings;
    }

    [GeneratedRegex(@"^(?<file>[^:\n]+):(?<line>\d+):\d+: (?<level>warning|note): (?<message>.*)$", RegexOptions.Multiline)]
    private static partial Regex Diagnostic();

    // Clang's checkers are named with a dot, and GCC's start with -Wanalyzer. Plain compiler warnings are neither.
    [GeneratedRegex(@"\[(\w+\.[\w.]+|-Wanalyzer-[\w-]+)\]$")]
    private static partial Regex AnalyzerName();
}
