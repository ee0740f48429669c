using System.Text;

namespace Triab.Optimizer.Llvm;

/// <summary>Finds the parts of a line of LLVM IR that an edit must keep or replace, exactly as they are spelled.</summary>
internal static class IrSpelling
{
    private const string BlockAddress = "blockaddress(";

    /// <summary>Each <c>%name</c> outside strings, comments and block addresses, whose labels may be another function's.</summary>
    public static IEnumerable<Range> Locals(string text)
    {
        for (int position = 0; position < text.Length;)
        {
            int start = position;
            position = text[position] switch
            {
                '%' or '@' => EndOfName(text, position + 1),
                '"' => EndOfName(text, position),
                ';' => EndOfLine(text, position),
                '(' when text.AsSpan(0, position + 1).EndsWith(BlockAddress) => EndOfGroup(text, position),
                _ => position + 1,
            };
            if (text[start] == '%')
            {
                yield return start..position;
            }
        }
    }

    /// <summary>Replaces each local name for which <paramref name="replacement"/> gives a text.</summary>
    public static string Substitute(string text, Func<string, string?> replacement)
    {
        StringBuilder? result = null;
        int copied = 0;
        foreach (Range name in Locals(text))
        {
            if (replacement(text[name]) is { } value)
            {
                (result ??= new StringBuilder()).Append(text.AsSpan(copied..name.Start)).Append(value);
                copied = name.End.Value;
            }
        }

        return result?.Append(text.AsSpan(copied)).ToString() ?? text;
    }

    public static string WithoutComments(string text)
    {
        for (int position = 0; position < text.Length && text.Contains(';', StringComparison.Ordinal);)
        {
            text = text[position] == ';' ? text.Remove(position, EndOfLine(text, position) - position) : text;
            position = position < text.Length && text[position] == '"' ? EndOfName(text, position) : position + 1;
        }

        return text.Trim();
    }

    /// <summary>Splits at the commas that are in no bracket or string.</summary>
    public static List<string> Split(string text)
    {
        var parts = new List<string>();
        int start = 0;
        for (int position = 0; position < text.Length; position = EndOfGroup(text, position))
        {
            if (text[position] == ',')
            {
                parts.Add(text[start..position].Trim());
                start = position + 1;
            }
        }

        parts.Add(text[start..].Trim());
        return parts;
    }

    /// <summary>The parts between the parentheses that open at <paramref name="start"/>.</summary>
    public static List<string> Arguments(string text, int start)
    {
        string inside = text[(start + 1)..Math.Max(start + 1, EndOfGroup(text, start) - 1)];
        return string.IsNullOrWhiteSpace(inside) ? [] : Split(inside);
    }

    /// <summary>Takes <c>i8* (i32)* @f</c> apart. A value never starts as a type's suffix does, with a star or a parenthesis.</summary>
    public static (string Type, string Value) Typed(string operand)
    {
        int end = operand is ['[' or '{' or '<', ..] ? EndOfGroup(operand, 0) : EndOfName(operand, operand.StartsWith('%') ? 1 : 0);
        while (operand.AsSpan(end).TrimStart() is var rest && (rest is ['*' or '(', ..] || rest.StartsWith("addrspace(")))
        {
            int next = operand.Length - rest.Length;
            end = EndOfGroup(operand, rest[0] == 'a' ? next + "addrspace".Length : next);
        }

        return (operand[..end], operand[end..].Trim());
    }

    public static int EndOfName(string text, int position)
    {
        if (position < text.Length && text[position] == '"')
        {
            return text.IndexOf('"', position + 1) is >= 0 and int quote ? quote + 1 : text.Length;
        }

        while (position < text.Length && (char.IsAsciiLetterOrDigit(text[position]) || text[position] is '_' or '.' or '$' or '-'))
        {
            position++;
        }

        return position;
    }

    /// <summary>The number of an unnamed value or block: 7 for <c>%7</c>.</summary>
    public static int? NumberOf(string name) =>
        name is [_, >= '0' and <= '9', ..] && int.TryParse(name.AsSpan(1), out int number) ? number : null;

    private static int EndOfLine(string text, int position) => text.IndexOf('\n', position) is >= 0 and int end ? end : text.Length;

    /// <summary>The position after the bracket, the string or else the single character that starts here.</summary>
    private static int EndOfGroup(string text, int position)
    {
        int depth = 0;
        do
        {
            depth += text[position] switch { '(' or '[' or '{' or '<' => 1, ')' or ']' or '}' or '>' => -1, _ => 0 };
            position = text[position] == '"' ? EndOfName(text, position) : position + 1;
        }
        while (depth > 0 && position < text.Length);

        return position;
    }
}
