using Triab.Facts.Library;

namespace Triab.Facts;

/// <summary>
/// A model as <c>triab.toml</c> or a pack states it. Unlike a row of the table, it need not name all that the function does.
/// </summary>
/// <param name="Function">A name, or the start of one and <c>*</c>.</param>
/// <param name="Text">Its keys and values. Two models with the same text mean the same.</param>
public sealed record UserModel(string Function, LibraryFunction Row, string Text)
{
    /// <summary>The last argument that it names, from 0.</summary>
    public int? LastArgument { get; init; }

    public bool IsPattern => Function.EndsWith('*');

    public bool Names(string name) => IsPattern ? name.AsSpan().StartsWith(Function.AsSpan()[..^1]) : name == Function;

    public override string ToString() => $"{Function} {Text}";
}
