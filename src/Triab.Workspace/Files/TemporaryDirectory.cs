using Triab.Ir;

namespace Triab.Workspace;

/// <summary>A private directory that goes, with its content, when it is disposed.</summary>
public sealed class TemporaryDirectory : IDisposable
{
    public TemporaryDirectory()
    {
        try
        {
            Root = Directory.CreateTempSubdirectory("triab-").FullName;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot make a temporary directory in {Path.GetTempPath()}. Set TMPDIR to a writable directory.");
        }
    }

    public string Root { get; }

    public string PathOf(string name) => Path.Combine(Root, name);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
