using System.Buffers;
using System.Buffers.Text;
using System.Text;
using Triab.Ir;

namespace Triab.Formats.Llvm;

internal enum Token : byte
{
    End,
    Punctuation,
    Word,
    Label,
    Local,
    Global,
    Integer,
    Float,
    String,

    /// <summary><c>c"text"</c></summary>
    Bytes,

    /// <summary><c>!12</c>, <c>!dbg</c>, or a bare <c>!</c></summary>
    Metadata,

    /// <summary><c>#3</c> or <c>#dbg_declare</c></summary>
    Hash,
}

/// <summary>A cursor over the tokens of the text, which can be moved to any statement.</summary>
internal sealed class Lexer
{
    /// <summary>How deep types and constants may nest. They are read by recursion.</summary>
    public const int MaxNesting = 256;

    private static readonly SearchValues<byte> NameBytes =
        SearchValues.Create("-$._0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"u8);

    private readonly byte[] _text;
    private readonly int _first;
    private readonly int _end;
    private readonly string _path;
    private readonly Dictionary<Name, Word> _words;
    private int _position;
    private int _nesting;
    private (int Offset, int Line) _counted;

    public Lexer(ArraySegment<byte> text, string path)
    {
        _text = text.Array ?? [];
        _first = text.Offset;
        _end = text.Offset + text.Count;
        _path = path;
        _position = _first;
        _counted = (_first, 1);
        Names = new NameComparer(_text);
        _words = new(Names);
    }

    public NameComparer Names { get; }

    public Token Kind { get; private set; }

    /// <summary>Where the current token begins.</summary>
    public int Start { get; private set; }

    /// <summary>Where the token before the current one ends.</summary>
    public int PreviousEnd { get; private set; }

    /// <summary>The current token without its sigil and quotes.</summary>
    public Name Name { get; private set; }

    /// <summary>The current keyword, or <see cref="Word.None"/>.</summary>
    public Word Word { get; private set; } = Word.None;

    /// <summary>The current punctuation mark, or 0.</summary>
    public char Mark { get; private set; }

    public bool StartsLine { get; private set; }

    public ReadOnlySpan<byte> Span => Name.IsNumber ? [] : _text.AsSpan(Name.Start, Name.Length);

    /// <summary>True at a keyword that begins no type, value or statement: a flag or an attribute.</summary>
    public bool AtModifier => Kind == Token.Word && Word.Roles == WordRoles.None;

    public void Seek(int offset)
    {
        _position = offset;
        _nesting = 0;
        Next();
    }

    public void Next()
    {
        PreviousEnd = _position;
        ReadOnlySpan<byte> text = _text.AsSpan(0, _end);
        int position = SkipBlanks(text, _position);
        Start = position;
        Word = Word.None;
        Mark = '\0';
        if (position >= text.Length)
        {
            (Kind, Name, StartsLine, _position) = (Token.End, default, true, text.Length);
            return;
        }

        byte first = text[position];
        switch ((char)first)
        {
            case '%':
                ReadName(text, Token.Local, position + 1);
                break;
            case '@':
                ReadName(text, Token.Global, position + 1);
                break;
            case '!':
                ReadName(text, Token.Metadata, position + 1);
                break;
            case '#':
                ReadName(text, Token.Hash, position + 1);
                break;
            case '"':
                ReadName(text, Token.String, position);
                TakeColon(text);
                break;
            case 'c' when text[(position + 1)..] is [(byte)'"', ..]:
                ReadName(text, Token.Bytes, position + 1);
                break;
            default:
                if (NameBytes.Contains(first))
                {
                    ReadBare(text, position);
                }
                else
                {
                    (Kind, Mark, Name, _position) = (Token.Punctuation, (char)first, default, position + 1);
                }

                break;
        }
    }

    public bool Take(char mark)
    {
        if (Mark != mark)
        {
            return false;
        }

        Next();
        return true;
    }

    public bool Take(string word)
    {
        if (Word.Text != word)
        {
            return false;
        }

        Next();
        return true;
    }

    /// <summary>Takes a comma that leads to another operand, but not one that leads to attached metadata.</summary>
    public bool TakeListComma() =>
        Mark == ',' && _text.AsSpan(_position, _end - _position).TrimStart(" \t"u8) is not [(byte)'!', ..] && Take(',');

    public void Expect(char mark)
    {
        if (!Take(mark))
        {
            throw Expected($"'{mark}'");
        }
    }

    public void Expect(string word)
    {
        if (!Take(word))
        {
            throw Expected($"'{word}'");
        }
    }

    public Name ExpectName(Token kind, string what)
    {
        Name name = Name;
        if (Kind != kind)
        {
            throw Expected(what);
        }

        Next();
        return name;
    }

    public string ExpectWord(string what)
    {
        string word = Word.Text;
        ExpectName(Token.Word, what);
        return word;
    }

    /// <summary>Reads a size, an alignment or an index.</summary>
    public long ExpectCount()
    {
        if (Kind != Token.Integer || !Utf8Parser.TryParse(Span, out long count, out _) || count < 0)
        {
            throw Expected("a number from 0 to 2^63");
        }

        Next();
        return count;
    }

    /// <summary>Passes one token, or if it opens a bracket, everything up to the one that closes it.</summary>
    public void SkipGroup()
    {
        int start = Start;
        int depth = 0;
        do
        {
            if (Kind == Token.End)
            {
                throw Error(start, "the file ends in the middle of this statement");
            }

            depth += Mark switch { '(' or '[' or '{' or '<' => 1, ')' or ']' or '}' or '>' => -1, _ => 0 };
            Next();
        }
        while (depth > 0);
    }

    /// <summary>Passes a metadata operand: <c>!3</c>, <c>!{...}</c> or <c>!DIExpression(...)</c>.</summary>
    public void SkipMetadata()
    {
        Name name = ExpectName(Token.Metadata, "metadata");
        if (!name.IsNumber && Mark is '(' or '{')
        {
            SkipGroup();
        }
    }

    public void EnterNested()
    {
        if (++_nesting > MaxNesting)
        {
            throw TooDeep();
        }
    }

    public void LeaveNested() => _nesting--;

    public string TextOf(Name name) => name.IsNumber ? name.Number.ToString() : Escapes.Decode(_text.AsSpan(name.Start, name.Length));

    /// <summary>The input from an offset to the end of the last token that was passed.</summary>
    public ReadOnlySpan<byte> Since(int start) => _text.AsSpan(start, Math.Max(0, PreviousEnd - start));

    public string TextSince(int start) => Encoding.UTF8.GetString(Since(start));

    /// <summary>Counts from the offset asked for last, so it is cheap while offsets go forward.</summary>
    public int LineAt(int offset)
    {
        (int from, int line) = offset >= _counted.Offset ? _counted : (_first, 1);
        _counted = (offset, line + _text.AsSpan(from, offset - from).Count((byte)'\n'));
        return _counted.Line;
    }

    public InputException Expected(string what)
    {
        ReadOnlySpan<byte> token = _text.AsSpan(Start, Math.Min(_position - Start, 40));
        string found = Kind == Token.End ? "the end of the file"
            : token.ContainsAnyExceptInRange((byte)' ', (byte)'~') ? "bytes that are not printable text"
            : $"'{Encoding.UTF8.GetString(token)}'";
        return Error(Start, $"expected {what}, but found {found}");
    }

    public InputException TooDeep() => ErrorWithRemedy(
        Start, $"a type or constant here contains itself, or is nested more than {MaxNesting} deep. Flatten it, or leave this file out.");

    public InputException Error(int offset, string cause) => ErrorWithRemedy(offset, Malformed(cause));

    public InputException ErrorOnLine(int line, string cause) => InputException.At(_path, line, 1, Malformed(cause));

    private static string Malformed(string cause) =>
        $"malformed LLVM IR: {cause}. Correct it, or make the file again with 'clang -S -emit-llvm' (clang 14 to 22).";

    private InputException ErrorWithRemedy(int offset, string message)
    {
        int column = offset - _first - _text.AsSpan(_first, offset - _first).LastIndexOf((byte)'\n');
        return InputException.At(_path, LineAt(offset), column, message);
    }

    private int SkipBlanks(ReadOnlySpan<byte> text, int position)
    {
        StartsLine = false;
        for (; position < text.Length; position++)
        {
            byte next = text[position];
            if (next == ';')
            {
                int length = text[position..].IndexOf((byte)'\n');
                position = length < 0 ? text.Length - 1 : position + length;
                StartsLine = true;
            }
            else if (next == '\n')
            {
                StartsLine = true;
            }
            else if (next is not ((byte)' ' or (byte)'\t' or (byte)'\r'))
            {
                break;
            }
        }

        return position;
    }

    private void ReadName(ReadOnlySpan<byte> text, Token kind, int start)
    {
        Kind = kind;
        if (text[start..] is [(byte)'"', .. var rest])
        {
            int length = rest.IndexOf((byte)'"');
            Name = new Name(start + 1, length >= 0 ? length : throw Error(start, "this string has no closing quote"));
            _position = start + length + 2;
            return;
        }

        _position = EndOfName(text, start);
        Name = NameOrNumber(text, start);
    }

    private void ReadBare(ReadOnlySpan<byte> text, int start)
    {
        _position = EndOfName(text, start);
        Name = new Name(start, _position - start);
        if (text[_position..] is [(byte)':', ..])
        {
            Name = NameOrNumber(text, start);
            TakeColon(text);
        }
        else if (text[start] is (byte)'-' or (>= (byte)'0' and <= (byte)'9'))
        {
            ReadOnlySpan<byte> digits = text[start] == '-' ? Span[1..] : Span;
            Kind = digits.IsEmpty || digits.ContainsAnyExceptInRange((byte)'0', (byte)'9') ? Token.Float : Token.Integer;
            if (Kind == Token.Float && text[_position..] is [(byte)'+', ..])
            {
                _position = EndOfName(text, _position + 1);
                Name = new Name(start, _position - start);
            }
        }
        else
        {
            if (!_words.TryGetValue(Name, out Word? word))
            {
                _words[Name] = word = new Word(TextOf(Name));
            }

            (Kind, Word) = (Token.Word, word);
        }
    }

    private void TakeColon(ReadOnlySpan<byte> text)
    {
        if (text[_position..] is [(byte)':', ..])
        {
            Kind = Token.Label;
            _position++;
        }
    }

    private Name NameOrNumber(ReadOnlySpan<byte> text, int start)
    {
        ReadOnlySpan<byte> name = text[start.._position];
        return name is [>= (byte)'0' and <= (byte)'9', ..] && Utf8Parser.TryParse(name, out int number, out int used) && used == name.Length
            ? Name.OfNumber(number)
            : new Name(start, name.Length);
    }

    private static int EndOfName(ReadOnlySpan<byte> text, int start)
    {
        int length = text[start..].IndexOfAnyExcept(NameBytes);
        return length < 0 ? text.Length : start + length;
    }
}
