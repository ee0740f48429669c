using Triab.Ir;

namespace Triab.Bench;

internal enum SetHalf
{
    Tuning,
    Sealed,
}

/// <summary>The code on one side of a commit.</summary>
/// <param name="Name">That of its directory, and of the list's column that gives the lines of the function there.</param>
internal sealed record Revision(string Name, int FirstLine, int LastLine)
{
    public static Revision Read(ListRow row, string name) =>
        row.Text(name).Split('-') is [var from, var to]
        && int.TryParse(from, out int first) && int.TryParse(to, out int last) && first <= last
            ? new Revision(name, first, last)
            : throw row.Invalid(name, "the function's lines as FIRST-LAST");
}

/// <summary>A commit that removed a fault from one function.</summary>
/// <param name="Id">The name of its directory.</param>
internal sealed record Fix(string Id, SetHalf Half, string Rule, string File, string Function, Revision Before, Revision After, string Note)
{
    private static readonly string[] Rules =
    [
        "null-dereference", "use-after-free", "double-free", "use-after-scope", "memory-leak", "uninitialized-read", "out-of-bounds",
        "resource-leak", "lock-misuse",
    ];

    public string Kind => Warning.KindOf(Rule);

    public bool IsOverflow => Rule == "out-of-bounds";

    public static IReadOnlyList<Fix> ReadList(string path)
    {
        Fix[] fixes = [.. ListRow.ReadAll(path).Select(Read)];
        return fixes.CountBy(fix => fix.Id).FirstOrDefault(each => each.Value > 1).Key is { } repeated
            ? throw new InputException($"{path} lists {repeated} twice.")
            : fixes;
    }

    /// <summary>
    /// Tools differ on whether a fault belongs to the caller or the callee, so a trace that passes through the function counts too.
    /// </summary>
    public int CountIn(Revision revision, IEnumerable<Warning> warnings)
    {
        string name = Path.GetFileName(File);
        bool IsInFunction(Place place) => place.File == name && place.Line >= revision.FirstLine && place.Line <= revision.LastLine;
        return warnings.Where(warning => IsOfItsKind(warning) && warning.Trace.Append(warning.Place).Any(IsInFunction))
            .DistinctBy(warning => warning.Alarm).Count();
    }

    /// <summary>Tools differ on whether a stream that is never closed is lost memory or a lost resource.</summary>
    private bool IsOfItsKind(Warning warning) => warning.IsOfKind(Rule) || (Rule == "resource-leak" && warning.IsOfKind("memory-leak"));

    private static Fix Read(ListRow row) => new(
        $"{row.Text("project")}-{row.Text("commit")}",
        row.Choice<SetHalf>("half"),
        row.OneOf("rule", Rules),
        row.Text("file"),
        row.Text("function"),
        Revision.Read(row, "before"),
        Revision.Read(row, "after"),
        row.Optional("note"));
}
