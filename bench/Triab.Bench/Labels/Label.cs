namespace Triab.Bench;

internal enum Verdict
{
    True,
    False,
    Unsure,
}

/// <summary>A finding that was read against the source and judged.</summary>
/// <param name="Origin">Where the fault starts, such as the allocation that nobody tests. Labels with one origin have one cause.</param>
internal sealed record Label(string Project, Place Place, string Function, string Rule, Verdict Verdict, Place? Origin, string Cause)
{
    public static IReadOnlyList<Label> ReadList(string path) => [.. ListRow.ReadAll(path).Select(Read)];

    private static Label Read(ListRow row) => new(
        row.Text("project"),
        Place.In(row.Text("file"), row.Number("line")),
        row.Text("function"),
        row.Text("rule"),
        row.Choice<Verdict>("label"),
        ReadOrigin(row),
        row.Optional("cause"));

    private static Place? ReadOrigin(ListRow row) => row.Optional("origin").Split(':') switch
    {
        [""] => null,
        [var file, var line] when int.TryParse(line, out int number) => Place.In(file, number),
        _ => throw row.Invalid("origin", "FILE:LINE or nothing"),
    };
}
