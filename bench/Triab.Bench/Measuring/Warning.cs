namespace Triab.Bench;

/// <param name="File">The name alone, so that a place in a copy equals that in the original.</param>
internal readonly record struct Place(string File, int Line)
{
    public static Place In(string path, int line) => new(Path.GetFileName(path), line);

    public override string ToString() => $"{File}:{Line}";
}

/// <summary>What makes two runs' warnings the same.</summary>
internal readonly record struct Alarm(string Rule, string File, int Line);

/// <summary>One finding of any tool.</summary>
/// <param name="Rule">Triab's name for the kind of fault, or "other" if it has none.</param>
/// <param name="Function">Null if the tool does not say.</param>
internal sealed record Warning(string Rule, Place Place, string? Function, string Message, IReadOnlyList<Place> Trace)
{
    public Alarm Alarm => new(Rule, Place.File, Place.Line);

    /// <summary>One fault is a use after free or a double free according to what touches the block first, so they are one kind.</summary>
    public static string KindOf(string rule) => rule is "double-free" or "use-after-scope" ? "use-after-free" : rule;

    public bool IsOfKind(string rule) => KindOf(Rule) == KindOf(rule);
}
