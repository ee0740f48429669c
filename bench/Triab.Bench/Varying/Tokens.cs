using System.Text.RegularExpressions;

namespace Triab.Bench.Varying;

internal readonly record struct Token(string Text, bool FollowsSpace, int Line)
{
    public bool IsWord => char.IsLetter(Text[0]) || Text[0] == '_';

    /// <summary>A whole preprocessor line is one token.</summary>
    public bool IsDirective => Text[0] == '#';

    public bool IsAssignment => Text is "++" or "--" || (Text[^1] == '=' && Text is not ("==" or "!=" or "<=" or ">=") && !IsDirective);
}

/// <summary>C text as tokens. Macros are not expanded, because a tool may weigh what a macro does differently.</summary>
internal static partial class Tokens
{
    public static Token[] Read(string text)
    {
        List<Token> tokens = [];
        int line = 1;
        bool followsSpace = false;
        foreach (Match match in Lexeme().Matches(text))
        {
            bool isSpace = match.Groups["space"].Success;
            if (!isSpace)
            {
                tokens.Add(new Token(match.Value, followsSpace, line));
            }

            followsSpace = isSpace;
            line += match.ValueSpan.Count('\n');
        }

        return [.. tokens];
    }

    public static string Text(this IEnumerable<Token> tokens) =>
        string.Concat(tokens.Select((token, index) => token.FollowsSpace && index > 0 ? $" {token.Text}" : token.Text));

    /// <summary>The text of a token, or nothing beyond either end.</summary>
    public static string At(this Token[] tokens, int index) => index >= 0 && index < tokens.Length ? tokens[index].Text : "";

    public static bool Has(this IEnumerable<Token> tokens, params string[] texts) => tokens.Any(token => texts.Contains(token.Text));

    /// <summary>The index after the token at <paramref name="index"/>, or after the whole bracket that it opens.</summary>
    public static int After(this Token[] tokens, int index)
    {
        int depth = 0;
        while (index < tokens.Length)
        {
            depth += tokens[index].Text switch { "(" or "[" or "{" => 1, ")" or "]" or "}" => -1, _ => 0 };
            index++;
            if (depth <= 0)
            {
                break;
            }
        }

        return index;
    }

    /// <summary>The first of <paramref name="texts"/> outside brackets, or the number of tokens.</summary>
    public static int Find(this Token[] tokens, int start, params string[] texts)
    {
        while (start < tokens.Length && !texts.Contains(tokens[start].Text))
        {
            start = tokens.After(start);
        }

        return start;
    }

    public static IEnumerable<Token[]> SplitAtCommas(this Token[] tokens)
    {
        for (int start = 0, end; start < tokens.Length; start = end + 1)
        {
            end = tokens.Find(start, ",");
            yield return tokens[start..end];
        }
    }

    /// <summary>Whether a word stands where a variable or function can: it is no member and no tag.</summary>
    public static bool IsName(this Token[] tokens, int index) =>
        tokens[index].IsWord && tokens.At(index - 1) is not ("." or "->" or "struct" or "union" or "enum");

    public static IEnumerable<string> Names(this Token[] tokens) =>
        tokens.Where((_, index) => tokens.IsName(index)).Select(token => token.Text);

    public static bool IsCall(this Token[] tokens, int index) => tokens.At(index + 1) == "("
        && (tokens[index].IsWord || tokens[index].Text is ")" or "]")
        && tokens[index].Text is not ("if" or "while" or "for" or "switch" or "return" or "sizeof");

    public static Token[] Renamed(this Token[] tokens, IReadOnlyDictionary<string, string> names) =>
    [
        .. tokens.Select((token, index) =>
            tokens.IsName(index) && names.TryGetValue(token.Text, out string? name) ? token with { Text = name } : token),
    ];

    [GeneratedRegex("""
        (?<space> \s+ | //[^\n]* | /\*[\s\S]*?\*/ )
        | \# (?: \\\r?\n | [^\n] )*
        | (?:u8|[LuU])? (?: "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*' )
        | \w+ | \.\.\. | -> | \+\+ | -- | && | \|\| | <<=? | >>=? | [-+*/%&|^<>=!]= | .
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Lexeme();
}
