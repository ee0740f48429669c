using System.Text;
using System.Text.RegularExpressions;
using Triab.Logic;

namespace Triab.Fuzz;

/// <param name="donor">Gives a random input of the corpus, to take pieces from.</param>
internal sealed partial class Mutator(Random random, Func<byte[]> donor)
{
    private const int MostBytes = 96 << 10;

    private static readonly long[] Edges =
    [
        0, 1, -1, 2, 7, 8, 31, 32, 63, 64, 65, 127, 128, 255, 256, 65535, 65536, 1 << 24, int.MaxValue, int.MinValue, 1L << 31, 1L << 32,
        1L << 61, long.MaxValue, long.MinValue,
    ];

    /// <summary>Most edits keep tokens whole, and many keep the grammar, so that inputs get past the lexer and the parser.</summary>
    public byte[] MutateText(byte[] input)
    {
        // Latin-1 keeps every byte.
        string text = Encoding.Latin1.GetString(input);
        for (int edits = EditCount(); edits > 0; edits--)
        {
            text = Edit(text);
        }

        return random.Next(16) == 0 ? MutateBytes(Encoding.Latin1.GetBytes(text)) : Limited(Encoding.Latin1.GetBytes(text));
    }

    public byte[] MutateBytes(byte[] input)
    {
        for (int edits = EditCount(); edits > 0 && input.Length > 0; edits--)
        {
            int at = random.Next(input.Length);
            int end = at + random.Next(1, Math.Min(16, input.Length - at) + 1);
            byte[] other = donor();
            input = random.Next(16) switch
            {
                0 => [.. input[..at], .. input[end..]],
                1 => [.. input[..end], .. input[at..]],
                2 => [.. input[..at], .. other.Skip(random.Next(other.Length)).Take(end - at), .. input[end..]],
                3 or 4 => [.. input[..at], .. BinaryFormat.Encode(output => output.WriteNumber(Pick(Edges))), .. input[(at + 1)..]],
                5 when random.Next(4) == 0 => input[..at],
                < 9 => [.. input[..at], (byte)(input[at] ^ (1 << random.Next(8))), .. input[(at + 1)..]],
                < 12 => [.. input[..at], (byte)(input[at] + random.Next(-4, 5)), .. input[(at + 1)..]],
                _ => [.. input[..at], (byte)random.Next(random.Next(2) == 0 ? 16 : 256), .. input[(at + 1)..]],
            };
        }

        return Limited(input);
    }

    private static byte[] Limited(byte[] input) => input.Length > MostBytes ? input[..MostBytes] : input;

    private static string Replace(string text, Range range, string piece) => text[..range.Start] + piece + text[range.End..];

    /// <summary>Keeps types and names consistent.</summary>
    private static string ReplaceEverywhere(string text, string token, string other) =>
        Token().Replace(text, each => each.Value == token ? other : each.Value);

    private static Range RangeOf(Match match) => match.Index..(match.Index + match.Length);

    private int EditCount() => random.Next(3) == 0 ? random.Next(2, 6) : 1;

    private T Pick<T>(T[] items) => items[random.Next(items.Length)];

    private string Edit(string text)
    {
        string source = random.Next(3) == 0 ? Encoding.Latin1.GetString(donor()) : text;
        Match token = Any(Token(), text);
        Range line = RangeOf(Any(Line(), text));
        return random.Next(16) switch
        {
            0 => Replace(text, RangeOf(token), ""),
            1 => text.Insert(token.Index, Any(Token(), source).Value + " "),
            2 => Replace(text, RangeOf(token), Any(Token(), source).Value),
            3 => Replace(text, line, ""),
            4 => Replace(text, line, Any(Line(), source).Value),
            5 => text.Insert(line.Start.Value, Any(Line(), source).Value),
            6 => Replace(text, GroupIn(text), source[GroupIn(source)]),
            7 when random.Next(8) == 0 => Repeat(text, token.Index),
            7 or 8 => ReplaceEverywhere(text, token.Value, Alike(token.Value, source)),
            9 or 10 => Replace(text, RangeOf(Any(Number(), text)), random.Next(12) == 0 ? new string('9', 40) : $"{Pick(Edges)}"),
            _ => Replace(text, RangeOf(token), Alike(token.Value, source)),
        };
    }

    private Match Any(Regex pattern, string text) =>
        pattern.Match(text, random.Next(text.Length + 1)) is { Success: true } match ? match : pattern.Match(text);

    /// <summary>Another token of the same kind: a word, a sized type, a number, an operator, or one with the same sigil.</summary>
    private string Alike(string token, string source)
    {
        static char KindOf(string word) => word is not [char first, ..] ? ' '
            : char.IsDigit(word[^1]) && char.IsLetter(first) ? '#'
            : char.IsLetter(first) ? 'a'
            : char.IsDigit(first) ? '0'
            : "+-*/<>=&|".Contains(first) ? '+'
            : first;
        IEnumerable<string> candidates = Enumerable.Range(0, 24).Select(_ => Any(Token(), source).Value);
        return candidates.FirstOrDefault(each => each != token && KindOf(each) == KindOf(token)) ?? token;
    }

    /// <summary>From some opening bracket to its partner.</summary>
    private Range GroupIn(string text)
    {
        int start = Any(Opening(), text).Index;
        int end = start;
        for (int depth = 0; end < text.Length && (end == start || depth > 0); end++)
        {
            depth += text[end] switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
        }

        return start..end;
    }

    /// <summary>Makes long chains and deep nesting.</summary>
    private string Repeat(string text, int start)
    {
        Match last = Token().Match(text, Math.Min(start + random.Next(12), text.Length));
        string piece = text[start..(last.Success ? last.Index + last.Length : start)] + " ";
        return text.Insert(start, string.Concat(Enumerable.Repeat(piece, Math.Min(1 << random.Next(2, 15), MostBytes / 2 / piece.Length))));
    }

    [GeneratedRegex("""(?<![\w.%@!#$])[%@!#$]?[\w.]+|"[^"\n]{0,80}"|[<>=!:]=|&&|\|\||[^\w\s.]""")]
    private static partial Regex Token();

    [GeneratedRegex(@"(?<![\w%!#.])-?\d+")]
    private static partial Regex Number();

    [GeneratedRegex("^.*\n", RegexOptions.Multiline)]
    private static partial Regex Line();

    [GeneratedRegex(@"[(\[{]")]
    private static partial Regex Opening();
}
