using System.Text;
using System.Text.Unicode;

namespace Triab.Reports;

/// <summary>A source file's lines, numbered as the compiler numbers them.</summary>
public sealed class SourceText
{
    private readonly ReadOnlyMemory<byte> _bytes;
    private List<int>? _lineStarts;
    private Comments? _comments;

    /// <param name="path">Absolute, with links resolved.</param>
    /// <param name="name">The path to show.</param>
    /// <param name="bytes">As they were analysed. Empty if the file cannot be read.</param>
    public SourceText(string path, string name, ReadOnlyMemory<byte> bytes) => (Path, Name, _bytes) = (path, name, bytes);

    public string Path { get; }

    public string Name { get; }

    /// <summary>Clang counts columns in bytes. The <c>.tri</c> reader counts UTF-16 units already.</summary>
    public bool ColumnsCountBytes { get; init; } = true;

    public int LineCount => LineStarts.Count;

    internal Comments Comments => _comments ??= new Comments(this);

    private List<int> LineStarts => _lineStarts ??= FindLineStarts(_bytes.Span);

    /// <summary>The text of a line, counted from 1, or null if there is no such line.</summary>
    public string? Line(int line) => line >= 1 && line <= LineCount ? Decode(BytesOf(line), BytesOf(line).Length, line) : null;

    /// <summary>Turns a column in bytes into one in UTF-16 units, which is the same however the file is encoded.</summary>
    public int ColumnOf(int line, int byteColumn)
    {
        if (line < 1 || line > LineCount || !ColumnsCountBytes)
        {
            return Math.Max(byteColumn, 1);
        }

        ReadOnlySpan<byte> bytes = BytesOf(line);
        return Decode(bytes, Math.Clamp(byteColumn - 1, 0, bytes.Length), line).Length + 1;
    }

    internal bool Contains(ReadOnlySpan<byte> ascii) => _bytes.Span.IndexOf(ascii) >= 0;

    // Each line is decoded by itself, so one Latin-1 comment does not garble the UTF-8 in the rest of the file.
    private static string Decode(ReadOnlySpan<byte> bytes, int length, int line)
    {
        int mark = line == 1 && bytes.StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;
        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes[mark..Math.Max(mark, length)]);
    }

    private static List<int> FindLineStarts(ReadOnlySpan<byte> bytes)
    {
        List<int> starts = [];
        for (int start = 0; start < bytes.Length;)
        {
            starts.Add(start);
            int length = bytes[start..].IndexOfAny((byte)'\n', (byte)'\r');
            start = length < 0 ? bytes.Length : start + length + (bytes[(start + length)..].StartsWith("\r\n"u8) ? 2 : 1);
        }

        return starts;
    }

    private ReadOnlySpan<byte> BytesOf(int line) =>
        _bytes.Span[LineStarts[line - 1]..(line < LineCount ? LineStarts[line] : _bytes.Length)].TrimEnd("\r\n"u8);
}
