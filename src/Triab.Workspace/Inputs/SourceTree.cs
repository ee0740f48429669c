namespace Triab.Workspace;

/// <summary>The files below a directory, and the include paths that its layout suggests.</summary>
internal sealed class SourceTree
{
    private const int MaxGuessedDirectories = 200;

    private readonly SortedSet<string> _headerDirectories = new(StringComparer.Ordinal);

    private SourceTree(string root) => Root = root;

    public string Root { get; }

    /// <summary>Files of every kind that Triab reads, in a fixed order.</summary>
    public List<string> Files { get; } = [];

    /// <summary>Directories that could not be listed.</summary>
    public List<string> Unreadable { get; } = [];

    /// <summary>The surroundings of a file that was named on its own. Nothing is searched.</summary>
    public static SourceTree Around(string file) => new(Path.GetDirectoryName(file)!);

    /// <summary>Leaves out hidden entries and CMake's own probes. A directory that links lead to is entered once.</summary>
    public static SourceTree Search(string root)
    {
        var tree = new SourceTree(root);
        HashSet<string> entered = [];
        var pending = new PriorityQueue<string, (bool IsLink, int Order)>([(root, (false, 0))]);
        int order = 0;
        while (pending.TryDequeue(out string? directory, out _))
        {
            if (!entered.Add(RealPath.Of(directory)))
            {
                continue;
            }

            foreach (FileSystemInfo entry in tree.EntriesOf(directory))
            {
                if (entry is not DirectoryInfo)
                {
                    tree.AddFile(entry.FullName);
                }
                else if (entry.LinkTarget is null || !RealPath.IsWithin(RealPath.Of(root), RealPath.Of(entry.FullName)))
                {
                    pending.Enqueue(entry.FullName, (entry.LinkTarget is not null, ++order));
                }
            }
        }

        tree.Files.Sort(StringComparer.Ordinal);
        return tree;
    }

    /// <summary>
    /// A nearby <c>include</c> directory comes before the system's headers. Any other comes after them, nearest first,
    /// so that a stand-in such as <c>win32/unistd.h</c> hides nothing.
    /// </summary>
    public List<string> IncludeFlagsFor(string file)
    {
        string above = Path.GetDirectoryName(Root) ?? Root;
        List<string> enclosing = [.. RealPath.Upwards(Path.GetDirectoryName(file)!).TakeWhile(each => RealPath.IsWithin(each, above))];
        IEnumerable<string> conventional =
            enclosing.SelectMany(each => new[] { Path.Combine(each, "include"), Path.Combine(each, "inc") }).Where(Directory.Exists);
        IEnumerable<string> others = _headerDirectories
            .OrderByDescending(each => enclosing.Count(outer => RealPath.IsWithin(each, outer)))
            .ThenBy(each => each.Count(letter => letter == Path.DirectorySeparatorChar))
            .Take(MaxGuessedDirectories);
        return
        [
            "-iquote" + Root,
            .. conventional.Select(each => "-I" + each),
            .. enclosing.Concat(others).Distinct().Select(each => "-idirafter" + each),
        ];
    }

    private IEnumerable<FileSystemInfo> EntriesOf(string directory)
    {
        try
        {
            return new DirectoryInfo(directory).GetFileSystemInfos()
                .Where(entry => !entry.Name.StartsWith('.') && entry.Name != "CMakeFiles")
                .OrderBy(entry => entry.Name, StringComparer.Ordinal);
        }
        catch (Exception fault) when (fault is UnauthorizedAccessException or IOException)
        {
            Unreadable.Add(directory);
            return [];
        }
    }

    private void AddFile(string path)
    {
        if (!Unit.IsHeader(path))
        {
            // Older projects give the name .ixx to a header's inline functions.
            bool isFragment = Unit.HasModuleExtension(path) && ModuleLines.Of(path).Provides is null;
            Files.AddRange(Unit.KindOf(path) is null || isFragment ? [] : [path]);
            return;
        }

        // The directories above count too, for `#include "net/socket.h"`.
        _headerDirectories.UnionWith(RealPath.Upwards(Path.GetDirectoryName(path)!).TakeWhile(each => RealPath.IsWithin(each, Root)));
    }
}
