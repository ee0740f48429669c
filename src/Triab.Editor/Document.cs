using System.Text;
using Triab.Workspace;

namespace Triab.Editor;

/// <summary>A file as the editor holds it.</summary>
/// <param name="Uri">As the editor spells it, which may be through a link.</param>
/// <param name="Path">Absolute, with links resolved.</param>
/// <param name="Text">UTF-8.</param>
internal sealed record Document(string Uri, string Path, int? Version, byte[] Text)
{
    /// <summary>Null for what is no file, such as a buffer with no name.</summary>
    public static string? PathOf(string? uri) =>
        uri?.StartsWith("file:", StringComparison.Ordinal) == true && System.Uri.TryCreate(uri, UriKind.Absolute, out Uri? parsed)
        && !parsed.LocalPath.Contains('\0')
            ? RealPath.Of(parsed.LocalPath)
            : null;

    public static Document? Of(TextDocument document, string? text) => PathOf(document.Uri) is string path && text is not null
        ? new Document(document.Uri, path, document.Version, Encoding.UTF8.GetBytes(text))
        : null;
}
