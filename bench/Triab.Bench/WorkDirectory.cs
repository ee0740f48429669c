namespace Triab.Bench;

/// <summary>The directory that the user wants kept or, without one, a temporary directory.</summary>
internal sealed class WorkDirectory(string? kept = null) : IDisposable
{
    public string Path { get; } = (kept is null ? Directory.CreateTempSubdirectory("triab-bench-") : CreateEmpty(kept)).FullName;

    public void Dispose()
    {
        if (kept is null)
        {
            Directory.Delete(Path, recursive: true);
        }
    }

    private static DirectoryInfo CreateEmpty(string path) => Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any()
        ? throw new Ir.InputException($"{path} is not empty. Name a new directory, or use 'rerun' on this one.")
        : Directory.CreateDirectory(path);
}
