using System.Text.RegularExpressions;
using Triab.Engine;
using Triab.Findings;

namespace Triab.Workspace;

/// <summary>One fault that a sanitizer or Valgrind printed.</summary>
/// <param name="Kind">In the tool's own words, such as <c>heap-use-after-free</c>.</param>
/// <param name="Stacks">The first is that of the fault, or of the allocation that leaked. Each frame is a line of the report.</param>
internal sealed partial record SanitizerReport(string Kind, string Heading, List<List<string>> Stacks)
{
    /// <summary>A field or an element of a null pointer lies below this.</summary>
    private const ulong NullPages = 1 << 24;

    private bool IsInResult => Stacks is [[string top, ..], ..] && top.Contains(" witness_use ", StringComparison.Ordinal);

    public static List<SanitizerReport> Parse(string text)
    {
        List<SanitizerReport> reports = [];
        bool isInStack = false;
        foreach (string line in text.Split('\n'))
        {
            bool isFrame = Frame().IsMatch(line);
            if (isFrame && reports.Count > 0)
            {
                if (!isInStack)
                {
                    reports[^1].Stacks.Add([]);
                }

                reports[^1].Stacks[^1].Add(line);
            }
            else if (FaultHeading().Match(line) is { Success: true } heading)
            {
                reports.Add(new SanitizerReport(heading.Groups["kind"].Value, line, []));
            }

            isInStack = isFrame;
        }

        return reports;
    }

    public bool Shows(WitnessRecord record)
    {
        if (!Fits(RuleNames.Parse(record.Rule)!.Value) || Stacks.Count == 0)
        {
            return false;
        }

        if (record.DeadFrame is StackLine function)
        {
            return Stacks is [_, [string owner, ..], ..] && IsAt(owner, function);
        }

        if (record.TestsResult && IsInResult)
        {
            return true;
        }

        IReadOnlyList<StackLine> expected = record.Stack ?? [];
        int matched = 0;
        foreach (string frame in Stacks[0].TakeWhile(_ => matched < expected.Count))
        {
            matched += IsAt(frame, expected[matched]) || (matched == 0 && record.Epilogue is StackLine end && IsAt(frame, end)) ? 1 : 0;
        }

        return expected.Count > 0 && matched == expected.Count;
    }

    /// <summary>The kind, and the first place that lies in neither a library nor the stubs.</summary>
    public override string ToString()
    {
        IEnumerable<string> frames = Stacks.Take(1).SelectMany(stack => stack).Where(frame => !LibraryFrame().IsMatch(frame));
        Match? place = frames.Select(frame => Place().Match(frame)).FirstOrDefault(match => match.Success);
        return IsInResult ? $"{Kind} result" : place is null ? Kind : $"{Kind} at {place.Value}";
    }

    // Tools differ in how much of a path they print, so only the file's name counts.
    private static bool IsAt(string frame, StackLine line) =>
        Regex.IsMatch(frame, $@"[/ (]{Regex.Escape(Path.GetFileName(line.File))}:{line.Line}(:\d+)?\)?\s*$");

    private bool Fits(Rule rule) => rule switch
    {
        Rule.NullDereference => Kind == "SEGV" && IsNearNull(),
        Rule.UseAfterFree => Kind == "heap-use-after-free",
        Rule.DoubleFree => Kind == "double-free",
        Rule.InvalidFree => Kind is "free on address which was not malloc()-ed" or "alloc-dealloc-mismatch"
            || (Kind == "SEGV" && Stacks is [var stack, ..] && stack.Take(3).Any(frame => Deallocator().IsMatch(frame))),
        Rule.MemoryLeak => Kind is "Direct leak" or "Indirect leak",
        Rule.UseAfterScope => Kind is "stack-use-after-scope" or "stack-use-after-return",
        Rule.OutOfBounds =>
            Kind.EndsWith("-buffer-overflow", StringComparison.Ordinal) || Kind.EndsWith("-buffer-underflow", StringComparison.Ordinal)
            || Kind is "negative-size-param" or "index out of bounds",
        Rule.UninitializedRead => Kind is "use-of-uninitialized-value" or "uninitialised",
        Rule.ResourceLeak => Kind == "handle-leak",
        Rule.UseAfterClose => Kind is "use-after-close" or "double-close",
        Rule.LockMisuse => Kind is "double-lock" or "double-unlock" or "lock-still-held",
        _ => false,
    };

    private bool IsNearNull() => FaultAddress().Match(Heading) is { Success: true } address
        && Convert.ToUInt64(address.Groups[1].Value, 16) is < NullPages or > ulong.MaxValue - NullPages;

    [GeneratedRegex(@"^\s*#\d+ 0x[0-9a-f]+ |^==\d+==\s+(at|by) 0x")]
    private static partial Regex Frame();

    [GeneratedRegex(@"(ERROR|WARNING): (Address|Memory)Sanitizer: (attempting )?(?<kind>free on address which was not malloc\(\)-ed|[\w-]+)"
        + @"|^ERROR: Ledger: (?<kind>[\w-]+)|^(?<kind>(Direct|Indirect) leak) of |^==\d+== \S.* (?<kind>uninitialised) (value|byte)")]
    private static partial Regex FaultHeading();

    [GeneratedRegex("unknown address 0x([0-9a-f]{1,16}) ")]
    private static partial Regex FaultAddress();

    [GeneratedRegex(@" in (__interceptor_)?(free|realloc|operator delete)")]
    private static partial Regex Deallocator();

    [GeneratedRegex(@"[^\s/(]+:\d+(?=(:\d+)?\)?\s*$)")]
    private static partial Regex Place();

    [GeneratedRegex(@"[/(](stubs\.c|support\.h):|sanitizer|compiler-rt|sysdeps|/libio/|stdio-common|/usr/|vg_replace")]
    private static partial Regex LibraryFrame();
}
