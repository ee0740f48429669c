using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

/// <summary>A row of a tab-separated list whose first line names the columns.</summary>
internal sealed class ListRow(string path, int line, string[] headings, string[] cells)
{
    /// <summary>The text of a cell that may be empty, as a missing last cell is.</summary>
    public string Optional(string column)
    {
        int index = Array.IndexOf(headings, column);
        return index < 0 ? throw new InputException($"{path}:1: the column '{column}' is missing.") : cells.ElementAtOrDefault(index) ?? "";
    }

    public string Text(string column) => Optional(column) is { Length: > 0 } text ? text : throw Invalid(column, "a value");

    public int Number(string column) =>
        int.TryParse(Text(column), out int number) && number > 0 ? number : throw Invalid(column, "a positive number");

    public string OneOf(string column, params string[] choices) =>
        choices.FirstOrDefault(choice => choice.Equals(Text(column), StringComparison.OrdinalIgnoreCase))
        ?? throw Invalid(column, $"one of {string.Join(", ", choices)}");

    public T Choice<T>(string column)
        where T : struct, Enum =>
        Spellings.ParseList<T>(OneOf(column, [.. Enum.GetValues<T>().Select(value => Spellings.Of(value))]))[0];

    public InputException Invalid(string column, string expected) =>
        new($"{path}:{line}: the column '{column}' needs {expected}, and has '{Optional(column)}'.");

    public static IEnumerable<ListRow> ReadAll(string path)
    {
        string[] lines = UserFile.ReadText(path).ReplaceLineEndings("\n").Split('\n');
        string[] headings = Split(lines[0]);
        return lines.Index().Skip(1).Where(each => !string.IsNullOrWhiteSpace(each.Item))
            .Select(each => new ListRow(path, each.Index + 1, headings, Split(each.Item)));
    }

    private static string[] Split(string line) => line.Split('\t', StringSplitOptions.TrimEntries);
}
