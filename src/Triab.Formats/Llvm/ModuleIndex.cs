using System.Buffers;
using System.Text;
using Triab.Formats.Llvm.Debugging;

namespace Triab.Formats.Llvm;

/// <summary>Where each top-level statement begins. They refer to each other in any order, so all are found before any is read.</summary>
internal sealed class ModuleIndex
{
    private static readonly SearchValues<byte> StatementStops = SearchValues.Create("\n\";([{"u8);
    private static readonly SearchValues<byte> ParenthesisStops = SearchValues.Create("\";()"u8);
    private static readonly SearchValues<byte> BracketStops = SearchValues.Create("\";[]"u8);
    private static readonly SearchValues<byte> BraceStops = SearchValues.Create("\";{}"u8);

    private readonly ArraySegment<byte> _text;
    private readonly Lexer _lexer;

    public ModuleIndex(ArraySegment<byte> text, Lexer lexer)
    {
        _text = text;
        _lexer = lexer;
        Metadata = new MetadataTable(text.Array ?? []);
        lexer.Seek(text.Offset + (text.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0));
        while (lexer.Kind != Token.End)
        {
            lexer.Seek(Record());
        }
    }

    public string DataLayout { get; private set; } = "";

    public int DataLayoutStart { get; private set; }

    public string Triple { get; private set; } = "";

    public List<int> Types { get; } = [];

    public List<int> Globals { get; } = [];

    public List<int> Functions { get; } = [];

    public List<int> AttributeGroups { get; } = [];

    public MetadataTable Metadata { get; }

    /// <summary>The id of the first <c>DICompileUnit</c>, if there is debug information.</summary>
    public int CompileUnit { get; private set; } = MetadataNode.NoId;

    /// <summary>Notes the statement at the cursor, and returns its end.</summary>
    private int Record()
    {
        int start = _lexer.Start;
        int end = EndOfStatement(start);
        switch (_lexer.Kind, _lexer.Word.Text)
        {
            case (Token.Metadata, _):
                RecordMetadata(end);
                break;
            case (Token.Local, _):
                Types.Add(start);
                break;
            case (Token.Global, _):
                Globals.Add(start);
                break;
            case (_, "declare"):
                Functions.Add(start);
                break;
            case (_, "define"):
                Functions.Add(start);
                _lexer.Seek(end);
                return _lexer.Mark == '{' ? EndOfStatement(_lexer.Start) : end;
            case (_, "attributes"):
                AttributeGroups.Add(start);
                break;
            case (_, "target"):
                _lexer.Next();
                if (_lexer.Take("datalayout"))
                {
                    _lexer.Expect('=');
                    DataLayoutStart = _lexer.Start;
                    DataLayout = _lexer.TextOf(_lexer.ExpectName(Token.String, "a data layout in quotes"));
                }
                else if (_lexer.Take("triple"))
                {
                    _lexer.Expect('=');
                    Triple = _lexer.TextOf(_lexer.ExpectName(Token.String, "a target in quotes"));
                }

                break;
            case (_, "source_filename" or "module" or "uselistorder" or "uselistorder_bb" or ['$', ..]):
            case (Token.Punctuation, _) when _lexer.Mark == '^':
                break;
            default:
                throw _lexer.Expected("a type, a global, a function or metadata");
        }

        return end;
    }

    private void RecordMetadata(int end)
    {
        (Name name, int start) = (_lexer.Name, _lexer.Start);
        _lexer.Next();
        _lexer.Expect('=');
        _lexer.Take("distinct");
        if (_lexer.Kind != Token.Metadata || _lexer.Start >= end)
        {
            throw _lexer.Expected("a metadata node");
        }

        if (!name.IsNumber)
        {
            return;
        }

        // The table is an array, and must not be far larger than the file.
        if (name.Number > Math.Max(_text.Count, 1 << 20))
        {
            throw _lexer.Error(start, "this metadata number is far beyond the size of the file");
        }

        Metadata.Add(name.Number, _lexer.Start, end);
        if (CompileUnit == MetadataNode.NoId && _lexer.Span.SequenceEqual("DICompileUnit"u8))
        {
            CompileUnit = name.Number;
        }
    }

    /// <summary>Finds the first line break outside brackets and strings, without making tokens.</summary>
    private int EndOfStatement(int position)
    {
        ReadOnlySpan<byte> text = _text.Array.AsSpan(0, _text.Offset + _text.Count);
        SearchValues<byte> stops = StatementStops;
        int depth = 0;
        int opened = position;
        while (text[position..].IndexOfAny(stops) is >= 0 and int distance)
        {
            position += distance;
            switch ((char)text[position++])
            {
                case '\n':
                    return position - 1;
                case '"':
                    int length = text[position..].IndexOf((byte)'"');
                    position += length >= 0 ? length + 1 : throw _lexer.Error(position - 1, "this string has no closing quote");
                    break;
                case ';':
                    int comment = text[position..].IndexOf((byte)'\n');
                    position = comment >= 0 ? position + comment : text.Length;
                    break;
                case ')' or ']' or '}':
                    stops = --depth == 0 ? StatementStops : stops;
                    break;
                case var opener when depth++ == 0:
                    opened = position - 1;
                    stops = opener switch { '(' => ParenthesisStops, '[' => BracketStops, _ => BraceStops };
                    break;
            }
        }

        return depth == 0 ? text.Length : throw _lexer.Error(opened, $"this '{(char)text[opened]}' is never closed");
    }
}
