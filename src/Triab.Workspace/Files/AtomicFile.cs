using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Writes a file whole or not at all: a reader, a full disk or Ctrl-C never meets half of it.</summary>
public static class AtomicFile
{
    /// <summary>Refuses a path that cannot be written, so that a long run does not end in that error.</summary>
    public static void CheckTarget(string path)
    {
        if (path.Length == 0 || Directory.Exists(path))
        {
            throw new InputException($"cannot write '{path}': it is not a file's name. Name a file, such as report.txt.");
        }

        string directory = Path.GetDirectoryName(Path.GetFullPath(path))!;
        if (!Directory.Exists(directory))
        {
            throw new InputException($"cannot write {path}: the directory {directory} does not exist. Create it first.");
        }
    }

    public static void Write(string path, Action<Stream> write)
    {
        CheckTarget(path);
        try
        {
            using FileStream? device = OpenDeviceOrPipe(path);
            if (device is not null)
            {
                write(device);
                return;
            }

            // Renaming over a link would replace the link instead of the file behind it.
            Replace(RealPath.Of(path), write);
        }
        catch (UnauthorizedAccessException)
        {
            throw new InputException($"cannot write {path}: permission denied. Choose another place, or change the permissions.");
        }
        catch (Exception fault) when (IsWriteFault(fault))
        {
            throw new InputException($"cannot write {path}: {ReasonOf(fault)}. Free some space or choose another place.");
        }
    }

    /// <summary>.NET reports a file that outgrows its limit as an argument out of range.</summary>
    public static bool IsWriteFault(Exception fault) =>
        fault is IOException or UnauthorizedAccessException
        || (fault is ArgumentOutOfRangeException && fault.Message.Contains("file length", StringComparison.Ordinal));

    /// <summary>The system's words for a fault, without the path that .NET appends.</summary>
    public static string ReasonOf(Exception fault) =>
        fault is ArgumentOutOfRangeException ? "File too large" : (fault.InnerException ?? fault).Message.Split(" : '")[0].TrimEnd('.');

    private static void Replace(string target, Action<Stream> write)
    {
        string temporary = Path.Combine(Path.GetDirectoryName(target)!, $".triab-{Path.GetRandomFileName()}.tmp");
        try
        {
            using (var file = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 1 << 16))
            {
                write(file);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    // .NET does not tell a file's kind. Devices live under /dev, and a named pipe is an empty file that cannot seek.
    private static FileStream? OpenDeviceOrPipe(string path)
    {
        string real = RealPath.Of(path);
        bool isDevice = IsSystemPath(Path.GetFullPath(path)) || IsSystemPath(real);
        if (!File.Exists(path) || !(isDevice || new FileInfo(real) is { Exists: true, Length: 0 }))
        {
            return null;
        }

        var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        if (isDevice || !file.CanSeek)
        {
            return file;
        }

        file.Dispose();
        return null;
    }

    private static bool IsSystemPath(string path) =>
        RealPath.IsWithin(path, "/proc") || (RealPath.IsWithin(path, "/dev") && !RealPath.IsWithin(path, "/dev/shm"));
}
