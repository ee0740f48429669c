using Triab.Ir;

namespace Triab.Facts.Library.Syntax;

/// <summary>Takes values of an expected type from one TOML file. A wrong one is an error that names its line.</summary>
public sealed class TomlFile(string path)
{
    public List<T> ListOf<T>(TomlEntry entry, string expected) =>
        entry.Value is List<object> items && items.TrueForAll(item => item is T) ? [.. items.Cast<T>()] : throw Wrong(entry, expected);

    public string TextOf(TomlEntry entry) => entry.Value is string { Length: > 0 } text ? text : throw Wrong(entry, "a name in quotes");

    public bool TruthOf(TomlEntry entry) => entry.Value as bool? ?? throw Wrong(entry, "true or false, without quotes");

    public int? NumberOf(TomlEntry? entry, int most) => entry switch
    {
        null => null,
        { Value: long number } when number >= 1 && number <= most => (int)number,
        _ => throw Wrong(entry, $"a whole number from 1 to {most}"),
    };

    /// <summary>The position of the entry's value among the words that it may be.</summary>
    public int ChoiceOf(TomlEntry entry, string[] words) => Array.IndexOf(words, TextOf(entry)) is >= 0 and int index
        ? index
        : throw At(entry, $"unknown {entry.Key} '{entry.Value}'. Did you mean '{Spelling.Nearest(TextOf(entry), words)}'?");

    /// <param name="homeOf">Says where a key belongs that is known elsewhere in the file.</param>
    public TomlTable Checked(TomlTable table, IReadOnlyList<string> keys, string place, Func<string, string?>? homeOf = null)
    {
        if (table.Entries.Find(entry => !keys.Contains(entry.Key)) is not { } unknown)
        {
            return table;
        }

        string hint = homeOf?.Invoke(unknown.Key) ?? $"Did you mean '{Spelling.Nearest(unknown.Key, keys)}'?";
        throw At(unknown, $"unknown key '{unknown.Key}' {place}. {hint}");
    }

    public InputException Wrong(TomlEntry entry, string expected) => At(entry, $"'{entry.Key}' must be {expected}.");

    public InputException At(TomlEntry entry, string message) => InputException.At(path, entry.Line, entry.Column, message);

    public InputException At(TomlTable table, string message) => InputException.At(path, table.Line, 1, message);
}
