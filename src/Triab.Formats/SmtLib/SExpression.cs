using Triab.Ir;

namespace Triab.Formats.SmtLib;

/// <summary>A word, or (if <paramref name="Word"/> is null) a list. A string literal keeps its quotes.</summary>
internal sealed record SExpression(string? Word, List<SExpression> Items, int Line, int Column)
{
    public const int NestingLimit = 200;

    /// <summary>A list's first word.</summary>
    public string? Head => Items.Count > 0 ? Items[0].Word : null;

    public List<SExpression> Arguments => Items.Count > 0 ? Items[1..] : [];

    public static List<SExpression> ParseAll(string text, string path)
    {
        Stack<SExpression> open = new([new(null, [], 1, 1)]);
        (int line, int lineStart) = (1, 0);
        for (int start = 0, end; start < text.Length; start = end)
        {
            int column = start - lineStart + 1;
            InputException Error(string message) => InputException.At(path, line, column, message);
            end = TokenEnd(text, start) ?? throw Error($"this {text[start]} is never closed; add another");
            switch (text[start])
            {
                case '(':
                    open.Peek().Items.Add(new(null, [], line, column));
                    open.Push(open.Count <= NestingLimit ? open.Peek().Items[^1] : throw Error($"nested more than {NestingLimit} deep"));
                    break;
                case ')':
                    _ = open.Count > 1 ? open.Pop() : throw Error("this ')' closes nothing; remove it");
                    break;
                case not ';' when !char.IsWhiteSpace(text[start]):
                    open.Peek().Items.Add(new(text[start..end].Trim('|'), [], line, column));
                    break;
            }

            ReadOnlySpan<char> token = text.AsSpan(start..end);
            line += token.Count('\n');
            lineStart = token.Contains('\n') ? start + token.LastIndexOf('\n') + 1 : lineStart;
        }

        SExpression last = open.Pop();
        return open.Count == 0 ? last.Items : throw InputException.At(path, last.Line, last.Column, "this '(' is never closed; add a ')'");
    }

    private static int? TokenEnd(string text, int start)
    {
        char first = text[start];
        if (first is '(' or ')' || char.IsWhiteSpace(first))
        {
            return start + 1;
        }

        if (first is '|' or '"')
        {
            return text.IndexOf(first, start + 1) is >= 0 and var closing ? closing + 1 : null;
        }

        int length = text.AsSpan(start).IndexOfAny(first == ';' ? "\r\n" : " \t\r\n();|\"");
        return length < 0 ? text.Length : start + length;
    }
}
