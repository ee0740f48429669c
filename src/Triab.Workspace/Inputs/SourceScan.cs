using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Reads a source for a look at it before clang does.</summary>
internal static class SourceScan
{
    /// <summary>Empty if the file is longer, or cannot be read: clang will say why. Pipes and devices are never opened.</summary>
    public static string TextOf(string path, int maxBytes)
    {
        try
        {
            return new FileInfo(RealPath.Of(path)) is { Exists: true, Length: > 0 } file && file.Length <= maxBytes
                ? UserFile.ReadText(path)
                : "";
        }
        catch (InputException)
        {
            return "";
        }
    }
}
