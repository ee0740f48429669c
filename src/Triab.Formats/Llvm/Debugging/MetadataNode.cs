using System.Buffers.Text;

namespace Triab.Formats.Llvm.Debugging;

/// <summary>
/// The text of a node: <c>!Kind(key: value, ...)</c> or <c>!{item, ...}</c>. Debug information only names things, and some of it is
/// decoded long after reading, so a malformed field is taken as absent and never raises an error.
/// </summary>
internal readonly ref struct MetadataNode(ReadOnlySpan<byte> text)
{
    public const int NoId = -1;

    private readonly ReadOnlySpan<byte> _text = text;

    public bool IsTuple => _text.StartsWith("!{"u8);

    public bool IsType => Is("DIDerivedType"u8) || Is("DICompositeType"u8) || Is("DIBasicType"u8) || Is("DISubroutineType"u8);

    /// <summary>The fields or items, to be taken apart with <see cref="TakeItem"/>.</summary>
    public ReadOnlySpan<byte> Content => _text[(_text.IndexOfAny("({"u8) + 1)..];

    public bool Is(ReadOnlySpan<byte> kind) =>
        _text.Length > kind.Length + 1 && _text[kind.Length + 1] == '(' && _text[1..].StartsWith(kind);

    public ReadOnlySpan<byte> Field(ReadOnlySpan<byte> key)
    {
        for (ReadOnlySpan<byte> rest = Content; !rest.IsEmpty;)
        {
            if (TryValue(TakeItem(ref rest), key, out ReadOnlySpan<byte> value))
            {
                return value;
            }
        }

        return [];
    }

    public int Reference(ReadOnlySpan<byte> key) => ParseId(Field(key));

    public long Number(ReadOnlySpan<byte> key) => ParseNumber(Field(key));

    public int Line => ParsePosition(Field("line"u8));

    public string? Text(ReadOnlySpan<byte> key) =>
        Field(key) is [(byte)'"', _, .., (byte)'"'] quoted ? Escapes.Decode(quoted[1..^1]) : null;

    public bool HasFlag(ReadOnlySpan<byte> flag) => Field("flags"u8).IndexOf(flag) >= 0;

    /// <summary>The ids in a tuple, with <see cref="NoId"/> for <c>null</c>.</summary>
    public List<int> Items()
    {
        var ids = new List<int>();
        for (ReadOnlySpan<byte> rest = IsTuple ? Content : []; !rest.IsEmpty;)
        {
            ids.Add(ParseId(TakeItem(ref rest)));
        }

        return ids;
    }

    public static int ParseId(ReadOnlySpan<byte> value) =>
        value is [(byte)'!', .. var digits] && Utf8Parser.TryParse(digits, out int id, out _) && id >= 0 ? id : NoId;

    /// <summary>A line or column.</summary>
    public static int ParsePosition(ReadOnlySpan<byte> value) => (int)Math.Clamp(ParseNumber(value), 0, int.MaxValue);

    public static bool TryValue(ReadOnlySpan<byte> field, ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        bool matches = field.Length > key.Length && field[key.Length] == ':' && field.StartsWith(key);
        value = matches ? field[(key.Length + 1)..].TrimStart((byte)' ') : [];
        return matches;
    }

    /// <summary>Removes the text up to the next comma that is outside strings and brackets.</summary>
    public static ReadOnlySpan<byte> TakeItem(scoped ref ReadOnlySpan<byte> rest)
    {
        ReadOnlySpan<byte> text = rest;
        while (text is [<= (byte)' ', .. var trimmed])
        {
            text = trimmed;
        }

        rest = [];
        int depth = 0;
        for (int index = 0; index < text.Length; index++)
        {
            switch ((char)text[index])
            {
                case '"':
                    index += text[(index + 1)..].IndexOf((byte)'"') + 1;
                    break;
                case '(' or '{':
                    depth++;
                    break;
                case ')' or '}' when depth-- == 0:
                    return text[..index];
                case ',' when depth == 0:
                    rest = text[(index + 1)..];
                    return text[..index];
            }
        }

        return text;
    }

    private static long ParseNumber(ReadOnlySpan<byte> value) => Utf8Parser.TryParse(value, out long number, out _) ? number : 0;
}
