using System.Text;
using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Optimizer.Sil;

/// <summary>Splits Swift's intermediate language into functions, blocks and instructions, a line at a time. Types are not parsed.</summary>
internal sealed partial class SilReader
{
    private readonly string _path;
    private readonly List<SilFunction> _functions = [];
    private List<string> _outside = [];
    private SilFunction? _open;

    private SilReader(string path) => _path = path;

    public static SilFile Read(string text, string path)
    {
        var reader = new SilReader(path);
        string[] lines = reader.WithoutComments(text).Split('\n');
        for (int index = 0; index < lines.Length; index++)
        {
            if (!string.IsNullOrWhiteSpace(lines[index]))
            {
                reader.ReadLine(lines[index].TrimEnd(), index + 1);
            }
        }

        if (reader._open is { } open)
        {
            throw reader.Error(open.Line, $"the function '{open.Name}' does not end. Close it with '}}' on a line of its own.");
        }

        return reader._functions.Count > 0
            ? new SilFile(reader._functions, reader._outside)
            : throw new InputException($"{path} defines no SIL function. One starts with 'sil @name : $type {{' on a line of its own.");
    }

    [GeneratedRegex(@"^sil\s[^@]*@([^\s:]+)\s*:.*\{$", RegexOptions.NonBacktracking)]
    private static partial Regex FunctionHeader();

    [GeneratedRegex(@"^(\w+)\s*(?:\(.*\))?\s*:$", RegexOptions.NonBacktracking)]
    private static partial Regex BlockHeader();

    [GeneratedRegex(@"^(?:(%\w+|\([%\w,\s]*\))\s*=\s*)?([a-z]\w*)(?:\s*(?:\[non_nested\]\s*)?(""\w+""))?")]
    private static partial Regex InstructionStart();

    private void ReadLine(string line, int number)
    {
        string text = line.TrimStart();
        if (_open is null)
        {
            ReadOutside(line, number);
        }
        else if (text == "}")
        {
            _functions.Add(_open.Blocks.Count > 0 ? _open : throw Error(number, $"'{_open.Name}' has no block. Start one with 'bb0:'."));
            _open = null;
        }
        else if (text[^1] == ':' && BlockHeader().Match(text) is { Success: true } label)
        {
            _open.Blocks.Add(new SilBlock(number, label.Groups[1].Value, text, []));
        }
        else if (_open.Blocks.Count > 0)
        {
            _open.Blocks[^1].Instructions.Add(ReadInstruction(text, number));
        }
        else if (text[0] == '[')
        {
            _open.Header.Add(text);
        }
        else
        {
            throw Error(number, "this instruction is in no block. Put a label such as 'bb0:' before it.");
        }
    }

    private void ReadOutside(string line, int number)
    {
        string text = line.TrimStart();
        if (FunctionHeader().Match(text) is { Success: true } header)
        {
            _open = new SilFunction(number, header.Groups[1].Value, _outside, [text], []);
            _outside = [];
        }
        else if (text.StartsWith("bb", StringComparison.Ordinal) && BlockHeader().IsMatch(text))
        {
            throw Error(number, "this block is in no function. One starts with 'sil @name : $type {' on a line of its own.");
        }
        else
        {
            _outside.Add(line);
        }
    }

    private SilInstruction ReadInstruction(string text, int number)
    {
        Match match = InstructionStart().Match(text);
        string opcode = match.Groups[2].Value;
        if (!match.Success || opcode == "sil")
        {
            throw Error(number, $"expected an instruction ('%name = opcode ...'), a label, or the '}}' that ends '{_open!.Name}'.");
        }

        opcode = opcode == "builtin" ? $"builtin {match.Groups[3].Value}" : opcode;
        return new SilInstruction(number, text, [.. SilWords.Of(match.Groups[1].Value)], opcode, match.Groups[2].Index);
    }

    /// <summary>Keeps every line feed, so that line numbers stay right.</summary>
    private string WithoutComments(string text)
    {
        var kept = new StringBuilder(text.Length);
        for (int position = 0; position < text.Length;)
        {
            ReadOnlySpan<char> rest = text.AsSpan(position);
            int length;
            if (rest.StartsWith("//"))
            {
                length = rest.IndexOf('\n') is >= 0 and int end ? end : rest.Length;
            }
            else if (rest.StartsWith("/*"))
            {
                length = rest[2..].IndexOf("*/") is >= 0 and int end
                    ? end + 4
                    : throw Error(text.AsSpan(0, position).Count('\n') + 1, "this comment does not end. Close it with '*/'.");
                kept.Append(' ').Append('\n', rest[..length].Count('\n'));
            }
            else
            {
                length = rest[0] == '"' ? SilWords.EndOfString(text, position) - position : 1;
                kept.Append(rest[..length]);
            }

            position += length;
        }

        return kept.ToString();
    }

    private InputException Error(int line, string message) => InputException.At(_path, line, 1, message);
}
