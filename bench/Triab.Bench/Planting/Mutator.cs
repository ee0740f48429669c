using System.Text.RegularExpressions;

namespace Triab.Bench;

internal enum Fault
{
    DroppedFree,
    DoubledFree,
    UseAfterFree,
    DroppedNullTest,
}

/// <summary>Replaces text and keeps every line's number, so that findings before and after can be compared.</summary>
internal sealed record Mutation(Fault Fault, int Line, int Start, int Length, string Replacement)
{
    public string ApplyTo(string text) =>
        text[..Start] + Replacement + new string('\n', text.AsSpan(Start, Length).Count('\n')) + text[(Start + Length)..];
}

/// <summary>Finds the places in C source text where a fault can be planted.</summary>
/// <param name="deallocators">Functions or macros, each with the index of the argument that it frees.</param>
internal sealed partial class Mutator(IReadOnlyDictionary<string, int> deallocators, IReadOnlySet<string> allocators)
{
    private const string Null = @"(\w*NULL|0)";

    public IEnumerable<Mutation> MutationsOf(string text)
    {
        string code = NotCode().Replace(text, match => NotNewline().Replace(match.Value, match.Value[0] is '"' or '\'' ? "\"" : " "));
        foreach (Match call in CallStart().Matches(code))
        {
            string name = call.Groups["name"].Value;
            if (!deallocators.ContainsKey(name) && !allocators.Contains(name))
            {
                continue;
            }

            if (ReadArguments(code, call.Index + call.Length) is not var (arguments, end))
            {
                continue;
            }

            IEnumerable<Mutation> found = deallocators.TryGetValue(name, out int freed)
                ? AtFree(code, call.Index, end, arguments.ElementAtOrDefault(freed))
                : AtAllocation(code, call.Index, end);
            foreach (Mutation mutation in found)
            {
                yield return mutation;
            }
        }
    }

    private static IEnumerable<Mutation> AtFree(string code, int start, int end, string? pointer)
    {
        Match semicolon = StatementEnd().Match(code, end);
        string statement = OnOneLine(code[start..(end + semicolon.Length)]);
        bool isStatement = semicolon.Success && StatementStart().IsMatch(code, start);
        if (pointer is null || !isStatement || CallStart().IsMatch(pointer) || Unrepeatable().IsMatch(statement))
        {
            return [];
        }

        Mutation Becomes(Fault fault, string text) => new(fault, LineOf(code, start), start, end + semicolon.Length - start, text);
        return
        [
            Becomes(Fault.DroppedFree, "{ }"),
            Becomes(Fault.DoubledFree, $"{{ {statement} {statement} }}"),
            Becomes(Fault.UseAfterFree, $"{{ {statement} if ({pointer}) *(volatile char *)({pointer}) = 0; }}"),
        ];
    }

    /// <summary>Without a dereference further on, a dropped test might be no fault.</summary>
    private static IEnumerable<Mutation> AtAllocation(string code, int start, int end)
    {
        if (Assignment().Match(code, start) is not { Success: true } assignment)
        {
            return [];
        }

        string pointer = $@"(?<![\w>.]){Regex.Escape(assignment.Groups["target"].Value)}(?!\w)";
        int functionEnd = code.IndexOf("\n}", end, StringComparison.Ordinal);
        string rest = code[end..(functionEnd < 0 ? code.Length : functionEnd)];

        // The test is part of the assignment, or it is the pointer's next mention.
        Group joined = Regex.Match(rest, $@"^\s*\)(?<test>\s*==\s*{Null}\b)").Groups["test"];
        string separate = $@"(?<test>({pointer}\s*==\s*{Null}|\b{Null}\s*==\s*{pointer}|!\s*{pointer}))(?=\s*(\)|\|\||&&))";
        Group test = joined.Success ? joined : Regex.Match(rest, $@"^\s*;((?!{pointer})[^}}])*?{separate}").Groups["test"];
        string use = $@"{pointer}\s*(->|\[)|[;{{}}=(]\s*\*{pointer}|\b(mem(set|cpy|move)|strn?cpy)\s*\(\s*{pointer}";
        int at = end + test.Index;
        return test.Success && Regex.IsMatch(rest[(test.Index + test.Length)..], use)
            ? [new Mutation(Fault.DroppedNullTest, LineOf(code, at), at, test.Length, joined.Success ? " && 0" : "0")]
            : [];
    }

    /// <summary>The arguments from <paramref name="start"/>, and the index after the closing bracket.</summary>
    private static (List<string> Arguments, int End)? ReadArguments(string code, int start)
    {
        List<string> arguments = [];
        for (int index = start, depth = 0; index < code.Length; index++)
        {
            if (depth == 0 && code[index] is ',' or ')')
            {
                arguments.Add(OnOneLine(code[start..index]));
                start = index + 1;
                if (code[index] == ')')
                {
                    return (arguments, start);
                }
            }

            depth += code[index] switch { '(' => 1, ')' => -1, _ => 0 };
        }

        return null;
    }

    private static int LineOf(string code, int index) => code.AsSpan(0, index).Count('\n') + 1;

    private static string OnOneLine(string code) => Spaces().Replace(code, " ").Trim();

    // Comments, literals and directives.
    [GeneratedRegex("""
        /\*(?s:.*?)\*/|//.*|"(\\(?s:.)|[^"\\\n])*"|'(\\.|[^'\\\n])*'|(?m:^)[ \t]*#(\\\r?\n|/\*(?s:.*?)\*/|.)*
        """)]
    private static partial Regex NotCode();

    [GeneratedRegex(@"[^\n]")]
    private static partial Regex NotNewline();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();

    [GeneratedRegex(@"(?<![\w>.])(?<name>\w+)\s*\(")]
    private static partial Regex CallStart();

    [GeneratedRegex(@"\G(?<=([;{}:]|(?<!\(void)\)|\belse|\bdo)\s*)")]
    private static partial Regex StatementStart();

    [GeneratedRegex(@"\G\s*;")]
    private static partial Regex StatementEnd();

    // A side effect, or a literal whose text was blanked out.
    [GeneratedRegex(@"\+\+|--|=|""")]
    private static partial Regex Unrepeatable();

    [GeneratedRegex(@"\G(?<=(?<![\w>.])(?<!(^|[;{}(])\s*\*)(?<target>\w+((->|\.)\w+)*)\s*=\s*(\([\w\s*]+\)\s*)?)")]
    private static partial Regex Assignment();
}
