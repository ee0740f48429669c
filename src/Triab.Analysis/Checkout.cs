namespace Triab.Analysis;

/// <summary>The directory that saved paths start from, so that what one copy of a project saves serves every other.</summary>
/// <param name="Root">Absolute. Null keeps every path as it is.</param>
public sealed record Checkout(string? Root)
{
    /// <summary>Stands for the root. No path holds it.</summary>
    private const char Mark = '\0';

    public static Checkout None { get; } = new(Root: null);

    public bool Holds(string path) =>
        Root is not null && path.StartsWith(Root, StringComparison.Ordinal) && (path.Length == Root.Length || path[Root.Length] == '/');

    public string Portable(string path) => Holds(path) ? string.Concat([Mark], path.AsSpan(Root!.Length)) : path;

    public string Local(string portable) => portable is [Mark, ..] ? string.Concat(Root, portable.AsSpan(1)) : portable;
}
