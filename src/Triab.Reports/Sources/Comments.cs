using System.Text;

namespace Triab.Reports;

/// <summary>The part of a comment that lies on one line.</summary>
/// <param name="Column">Where <paramref name="Text"/> starts.</param>
internal sealed record CommentLine(int Line, int Column, string Text);

/// <summary>Tells the comments of a C-like source from its code, so that text in a string is never taken for a comment.</summary>
internal sealed class Comments
{
    private const int LongestRawDelimiter = 16;

    private readonly List<string> _code = [];
    private readonly StringBuilder _current = new();

    /// <summary>What ends the comment or literal that is open. A line feed stands for the end of the line.</summary>
    private string? _closer;

    public Comments(SourceText source)
    {
        for (int line = 1; line <= source.LineCount; line++)
        {
            Scan(line, source.Line(line)!);
        }
    }

    public List<CommentLine> Lines { get; } = [];

    /// <summary>A line without its comments and white space. Empty if there is no such line.</summary>
    public string CodeOf(int line) => line >= 1 && line <= _code.Count ? _code[line - 1] : "";

    /// <summary>The first line with code, from <paramref name="line"/> on in a direction. It is out of range if there is none.</summary>
    public int NearestCode(int line, int direction)
    {
        while (line >= 1 && line <= _code.Count && _code[line - 1].Length == 0)
        {
            line += direction;
        }

        return line;
    }

    private void Scan(int line, string text)
    {
        for (int index = 0; index < text.Length;)
        {
            index = _closer switch
            {
                null => ScanCode(text, index),
                "\n" or "*/" => ScanComment(line, text, index),
                _ => ScanLiteral(text, index),
            };
        }

        if (_closer is "\n" or "\"" or "'" && !text.EndsWith('\\'))
        {
            _closer = null;
        }

        _code.Add(_current.ToString());
        _current.Clear();
    }

    private int ScanCode(string text, int index)
    {
        ReadOnlySpan<char> rest = text.AsSpan(index);
        if (rest is ['/', '/' or '*', ..])
        {
            _closer = rest[1] == '/' ? "\n" : "*/";
            return index + 2;
        }

        if (rest is ['R', '"', ..] && rest.IndexOf('(') is >= 2 and <= LongestRawDelimiter + 2 and int open)
        {
            _closer = $"){rest[2..open]}\"";
            return Keep(text, index, index + open + 1);
        }

        if (rest[0] == '"' || (rest[0] == '\'' && !IsInNumber(text, index)))
        {
            _closer = rest[..1].ToString();
        }

        return Keep(text, index, index + 1);
    }

    private int ScanComment(int line, string text, int index)
    {
        int end = text.IndexOf(_closer!, index, StringComparison.Ordinal);
        Lines.Add(new CommentLine(line, index + 1, end < 0 ? text[index..] : text[index..end]));
        _closer = end < 0 ? _closer : null;
        return end < 0 ? text.Length : end + 2;
    }

    private int ScanLiteral(string text, int index)
    {
        string closer = _closer!;
        if (text.AsSpan(index).StartsWith(closer))
        {
            _closer = null;
            return Keep(text, index, index + closer.Length);
        }

        bool isEscape = text[index] == '\\' && closer.Length == 1;
        return Keep(text, index, Math.Min(text.Length, index + (isEscape ? 2 : 1)));
    }

    private int Keep(string text, int start, int end)
    {
        foreach (char letter in text.AsSpan(start..end))
        {
            if (!char.IsWhiteSpace(letter))
            {
                _current.Append(letter);
            }
        }

        return end;
    }

    /// <summary>Whether an apostrophe separates digits, as in <c>1'000</c>.</summary>
    private static bool IsInNumber(string text, int index)
    {
        int start = index;
        while (start > 0 && char.IsAsciiLetterOrDigit(text[start - 1]))
        {
            start--;
        }

        return start < index && (char.IsAsciiDigit(text[start]) || (start > 0 && text[start - 1] == '\''));
    }
}
