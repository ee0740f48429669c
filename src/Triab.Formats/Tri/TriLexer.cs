using Triab.Ir;

namespace Triab.Formats.Tri;

internal enum TriTokenKind
{
    Name,
    Keyword,
    Number,
    Symbol,
    End,
}

internal readonly record struct TriToken(TriTokenKind Kind, string Text, TriPosition Position)
{
    public string Description => Kind == TriTokenKind.End ? "the end of the file" : $"'{Text}'";
}

internal sealed class TriLexer(string text, string path)
{
    private static readonly HashSet<string> Keywords =
        ["proc", "skip", "error", "assume", "if", "else", "while", "return", "alloc", "malloc", "free", "null", "true", "false"];

    private static readonly string[] Symbols =
        [":=", "==", "!=", "<=", ">=", "&&", "||", "<", ">", "+", "-", "*", "/", "%", "!", "(", ")", "{", "}", "[", "]", ",", ";", "="];

    private int _offset;
    private int _line = 1;
    private int _lineStart;

    private TriPosition Position => new(_line, _offset - _lineStart + 1);

    public TriToken Next()
    {
        SkipBlanksAndComments();
        TriPosition position = Position;
        if (_offset == text.Length)
        {
            return new(TriTokenKind.End, "", position);
        }

        char first = text[_offset];
        if (char.IsAsciiDigit(first))
        {
            // Letters are taken too, so that "0x10" and "1e3" are refused as a whole.
            return new(TriTokenKind.Number, Take(c => char.IsAsciiLetterOrDigit(c) || c == '.'), position);
        }

        if (char.IsAsciiLetter(first) || first == '_')
        {
            string word = Take(c => char.IsAsciiLetterOrDigit(c) || c == '_');
            return new(Keywords.Contains(word) ? TriTokenKind.Keyword : TriTokenKind.Name, word, position);
        }

        string symbol = Array.Find(Symbols, LooksAt) ?? throw UnexpectedCharacter(first);
        _offset += symbol.Length;
        return new(TriTokenKind.Symbol, symbol, position);
    }

    private InputException UnexpectedCharacter(char character)
    {
        string shown = character is > ' ' and < '\x7f' ? $"'{character}'" : $"U+{(int)character:X4}";
        string remedy = character == '#' ? "a comment starts with //" : "names and operators are plain ASCII";
        return InputException.At(path, _line, Position.Column, $"unexpected character {shown}; {remedy}");
    }

    private bool LooksAt(string expected) => text.AsSpan(_offset).StartsWith(expected, StringComparison.Ordinal);

    private string Take(Func<char, bool> belongs)
    {
        int start = _offset;
        while (_offset < text.Length && belongs(text[_offset]))
        {
            _offset++;
        }

        return text[start.._offset];
    }

    private void SkipBlanksAndComments()
    {
        while (_offset < text.Length)
        {
            if (LooksAt("//"))
            {
                Take(c => c is not ('\n' or '\r'));
            }
            else if (LooksAt("/*"))
            {
                SkipBlockComment();
            }
            else if (char.IsWhiteSpace(text[_offset]) || text[_offset] == '\uFEFF')
            {
                Advance();
            }
            else
            {
                return;
            }
        }
    }

    private void SkipBlockComment()
    {
        int end = text.IndexOf("*/", _offset + 2, StringComparison.Ordinal);
        if (end < 0)
        {
            throw InputException.At(path, _line, Position.Column, "this comment never ends; close it with */");
        }

        while (_offset < end + 2)
        {
            Advance();
        }
    }

    private void Advance()
    {
        char passed = text[_offset++];
        if (passed == '\n' || (passed == '\r' && !LooksAt("\n")))
        {
            _line++;
            _lineStart = _offset;
        }
    }
}
