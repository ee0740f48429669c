namespace Triab.Workspace;

/// <summary>Gives a file one name, however it was reached.</summary>
public static class RealPath
{
    private const int MaxLinks = 40;

    /// <summary>The absolute path with every link resolved. Parts that do not exist, and loops of links, stay as they are.</summary>
    public static string Of(string path)
    {
        string absolute = Path.Combine(Environment.CurrentDirectory, path.Replace('\0', '\uFFFD'));
        string current = Path.GetPathRoot(absolute)!;
        var pending = new Stack<string>();
        Push(pending, absolute[current.Length..]);
        int links = 0;
        while (pending.TryPop(out string? part))
        {
            // ".." is applied only now, to a path without links, as the system does it.
            string next = Path.GetFullPath(Path.Combine(current, part));
            if (links < MaxLinks && TargetOf(next) is { } target)
            {
                links++;
                string root = Path.GetPathRoot(target) ?? "";
                current = root.Length > 0 ? root : current;
                Push(pending, target[root.Length..]);
            }
            else
            {
                current = next;
            }
        }

        return current;
    }

    /// <summary>An absolute path that keeps its links, unless a <c>..</c> after one leads elsewhere than it seems to.</summary>
    public static string Absolute(string path, string directory)
    {
        string joined = Path.Combine(directory, path);
        string plain = Path.TrimEndingDirectorySeparator(Path.GetFullPath(joined));
        return joined.Contains("..", StringComparison.Ordinal) && Of(joined) is var real && real != Of(plain) ? real : plain;
    }

    /// <summary>An absolute path as a message shows it: relative, if it lies in the current directory.</summary>
    public static string Shown(string path) =>
        IsWithin(path, Environment.CurrentDirectory) ? Path.GetRelativePath(Environment.CurrentDirectory, path) : path;

    /// <summary>Whether <paramref name="path"/> is <paramref name="directory"/> or lies below it. Both are absolute.</summary>
    public static bool IsWithin(string path, string directory) =>
        path.StartsWith(directory, StringComparison.Ordinal)
        && (path.Length == directory.Length || Path.EndsInDirectorySeparator(directory) || path[directory.Length] is '/' or '\\');

    /// <summary>A directory, then each one above it.</summary>
    internal static IEnumerable<string> Upwards(string directory)
    {
        for (string? each = directory; each is not null; each = Path.GetDirectoryName(each))
        {
            yield return each;
        }
    }

    private static string? TargetOf(string path)
    {
        try
        {
            return new FileInfo(path).LinkTarget;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static void Push(Stack<string> pending, string relative)
    {
        string[] parts =
            relative.Split([Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries);
        for (int index = parts.Length - 1; index >= 0; index--)
        {
            pending.Push(parts[index]);
        }
    }
}
