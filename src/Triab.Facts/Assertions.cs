using System.Text;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>Tells an assertion that returns an error in place of aborting. Its author believes that it never fails.</summary>
public static class Assertions
{
    /// <summary>True if the way taken starts by reporting the text of the condition itself, as only a macro's <c>#</c> writes it.</summary>
    public static bool IsFailed(Branch branch, int target)
    {
        if (branch.Condition is not Instruction condition
            || !branch.Targets[target].Body.Exists(each => each is Call && each.Location.Line == condition.Location.Line))
        {
            return false;
        }

        List<string> literals = [.. branch.Targets[target].Body.OfType<Call>()
            .Where(call => call.Location.Line == condition.Location.Line)
            .SelectMany(call => call.Operands).Select(LiteralOf).OfType<string>()];
        string name = literals.Count == 0 ? "" : FirstName(SourceNames.DescribeCondition(condition, holds: true) ?? "");
        return name.Length > 0 && literals.Exists(literal => FirstName(literal) == name && !IsSentence(literal));
    }

    private static string? LiteralOf(Value value) =>
        value is SymbolAddress { Symbol: Global { IsStringLiteral: true, Initializer: { } text } }
            ? Encoding.Latin1.GetString(text.Bytes.Span)
            : null;

    private static string FirstName(string text) => string.Concat(text.SkipWhile(letter => !IsInName(letter)).TakeWhile(IsInName));

    private static bool IsInName(char letter) => char.IsAsciiLetterOrDigit(letter) || letter == '_';

    // Two words in a row are a message, not an expression.
    private static bool IsSentence(string text) => Enumerable.Range(1, Math.Max(0, text.Length - 2))
        .Any(index => text[index] == ' ' && IsInName(text[index - 1]) && IsInName(text[index + 1]));
}
