namespace Triab.Optimizer.Sil;

/// <summary>One line of a block. Only what stack nesting needs is taken apart.</summary>
/// <param name="Results">The value names before <c>=</c>, each with its <c>%</c>.</param>
/// <param name="Opcode">The first word; for a builtin, <c>builtin "name"</c>.</param>
/// <param name="Start">Where the opcode begins in <paramref name="Text"/>.</param>
internal sealed record SilInstruction(int Line, string Text, IReadOnlyList<string> Results, string Opcode, int Start)
{
    /// <summary>The text from the opcode on.</summary>
    public string Operation => Text[Start..];

    public string? FirstOperand => SilWords.Of(Operation).FirstOrDefault(word => word[0] == '%');

    /// <summary>Whether a marker such as <c>[stack]</c> comes before the first operand or type.</summary>
    public bool Has(string marker)
    {
        int end = Operation.AsSpan().IndexOfAny('%', '$');
        return (end < 0 ? Operation : Operation[..end]).Contains(marker, StringComparison.Ordinal);
    }
}

/// <param name="Header">The label's line, with the block's arguments.</param>
internal sealed record SilBlock(int Line, string Label, string Header, List<SilInstruction> Instructions);

/// <param name="Preamble">The lines between the previous function and this one: imports, declarations and tables.</param>
/// <param name="Header">The function's first line, and any effect lists after it.</param>
internal sealed record SilFunction(int Line, string Name, IReadOnlyList<string> Preamble, List<string> Header, List<SilBlock> Blocks);

internal sealed record SilFile(IReadOnlyList<SilFunction> Functions, IReadOnlyList<string> Trailer);

internal static class SilWords
{
    /// <summary>The names outside string literals, each with the sigil before it, if any.</summary>
    public static IEnumerable<string> Of(string text)
    {
        for (int position = 0; position < text.Length;)
        {
            int start = position;
            if (text[position] == '"')
            {
                position = EndOfString(text, position);
            }
            else if (IsNamePart(text[position++]) || text[start] is '%' or '$' or '@' or '#' or '.')
            {
                while (position < text.Length && IsNamePart(text[position]))
                {
                    position++;
                }

                yield return text[start..position];
            }
        }
    }

    public static bool IsNamePart(char character) => char.IsLetterOrDigit(character) || character == '_';

    /// <summary>The position after the literal that opens at <paramref name="start"/>, which ends with its line at the latest.</summary>
    public static int EndOfString(string text, int start)
    {
        int position = start + 1;
        while (position < text.Length && text[position] is not ('"' or '\n'))
        {
            position += text[position] == '\\' && position + 1 < text.Length && text[position + 1] != '\n' ? 2 : 1;
        }

        return position < text.Length && text[position] == '"' ? position + 1 : position;
    }
}
