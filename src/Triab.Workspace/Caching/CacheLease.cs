namespace Triab.Workspace;

/// <summary>
/// A locked file that tells other runs since when this one has been using a cache. The system lifts the lock when a run is killed.
/// </summary>
internal static class CacheLease
{
    public const string Folder = "runs";

    private const string Extension = ".triab-run";

    /// <summary>Null if the cache cannot be written, and then nothing is deleted from it either.</summary>
    public static IDisposable? Take(string cache)
    {
        try
        {
            string file = Path.Combine(Directory.CreateDirectory(Path.Combine(cache, Folder)).FullName, $"{Guid.NewGuid():N}{Extension}");
            return new FileStream(file, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>When each run that is still going began. The leases of the others are deleted.</summary>
    public static List<DateTime> Starts(string cache)
    {
        var folder = new DirectoryInfo(Path.Combine(cache, Folder));
        return [.. (folder.Exists ? folder.GetFiles($"*{Extension}") : []).Select(StartIfHeld).OfType<DateTime>()];
    }

    private static DateTime? StartIfHeld(FileInfo lease)
    {
        // A lease is empty, and one that has just gone shows no time.
        DateTime start = lease.LastWriteTimeUtc;
        try
        {
            using var free =
                new FileStream(lease.FullName, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
            return null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return File.Exists(lease.FullName) ? start : null;
        }
    }
}
