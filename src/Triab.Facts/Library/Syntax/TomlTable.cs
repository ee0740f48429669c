using Tomlyn.Parsing;
using Tomlyn.Syntax;
using Triab.Ir;

namespace Triab.Facts.Library.Syntax;

/// <summary>A key with its line. <paramref name="Value"/> is a string, a long, a bool, a table, a list of these, or other syntax.</summary>
public sealed record TomlEntry(string Key, object Value, int Line, int Column);

/// <summary>A TOML table, the same whether it was written with a header, inline or with dotted keys.</summary>
public sealed class TomlTable
{
    private const int MaxBytes = 1 << 20;

    public List<TomlEntry> Entries { get; } = [];

    public int Line { get; private init; }

    public static TomlTable Parse(string text, string path)
    {
        if (text.Length > MaxBytes)
        {
            throw new InputException($"{path} is larger than the limit of 1 MiB. Check that it is the right file.");
        }

        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text, path, validate: true);
        }
        catch (Tomlyn.TomlException fault)
        {
            // The parser's own remedy is for programmers who call it.
            throw new InputException($"{path}: bad TOML: {fault.Message.Split(". ")[0].TrimEnd('.')}. Check that it is the right file.");
        }

        if (document.Diagnostics.FirstOrDefault(each => each.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            throw InputException.At(path, error.Span.Start.Line + 1, error.Span.Start.Column + 1, $"bad TOML: {error.Message}");
        }

        var root = new TomlTable();
        root.AddAll(document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            root.Open(table.Name!, isListed: table is TableArraySyntax).AddAll(table.Items);
        }

        return root;
    }

    public TomlEntry? Find(string key) => Entries.Find(entry => entry.Key == key);

    private static List<string> PartsOf(KeySyntax key) =>
    [
        .. key.DotKeys.Select(part => part.Key).Prepend(key.Key)
            .Select(part => (part is BareKeySyntax bare ? bare.Key?.Text : (part as StringValueSyntax)?.Value) ?? ""),
    ];

    // The parser has limited the depth.
    private static object ValueOf(ValueSyntax? syntax) => syntax switch
    {
        StringValueSyntax text => text.Value ?? "",
        IntegerValueSyntax number => number.Value,
        BooleanValueSyntax truth => truth.Value,
        ArraySyntax array => array.Items.Select(item => ValueOf(item.Value)).ToList(),
        InlineTableSyntax inline => new TomlTable { Line = inline.Span.Start.Line + 1 }.AddAll(inline.Items.Select(item => item.KeyValue!)),
        _ => syntax!,
    };

    private TomlTable AddAll(IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            List<string> parts = PartsOf(pair.Key!);
            Descend(parts[..^1], pair.Key!).Add(parts[^1], ValueOf(pair.Value), pair.Key!);
        }

        return this;
    }

    private TomlTable Open(KeySyntax name, bool isListed)
    {
        List<string> parts = PartsOf(name);
        if (!isListed)
        {
            return Descend(parts, name);
        }

        TomlTable parent = Descend(parts[..^1], name);
        var table = new TomlTable { Line = name.Span.Start.Line + 1 };
        (parent.Find(parts[^1])?.Value as List<object> ?? parent.Add(parts[^1], new List<object>(), name)).Add(table);
        return table;
    }

    private TomlTable Descend(List<string> parts, KeySyntax key) => parts.Aggregate(this, (table, part) => table.Find(part)?.Value switch
    {
        TomlTable inner => inner,
        List<object> and [.., TomlTable last] => last,
        _ => table.Add(part, new TomlTable { Line = key.Span.Start.Line + 1 }, key),
    });

    private T Add<T>(string name, T value, KeySyntax key)
        where T : notnull
    {
        Entries.Add(new TomlEntry(name, value, key.Span.Start.Line + 1, key.Span.Start.Column + 1));
        return value;
    }
}
