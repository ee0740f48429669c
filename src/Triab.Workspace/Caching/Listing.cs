using System.Collections.Concurrent;
using System.IO.Enumeration;
using Triab.Analysis.Caching;

namespace Triab.Workspace;

/// <summary>What one directory in which clang may look for a header held when a run first asked.</summary>
internal sealed class Listing
{
    private readonly string _path;

    // Some file systems ignore case.
    private readonly HashSet<string> _files = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _folders = new(StringComparer.OrdinalIgnoreCase);
    private readonly ConcurrentDictionary<string, bool> _exists = new(concurrencyLevel: 1, capacity: 7);

    /// <param name="path">With no link before a <c>..</c>.</param>
    /// <param name="name">Stands for the directory in every checkout.</param>
    public Listing(string path, string name)
    {
        (_path, Hash) = (path, Digest.Of(name));
        try
        {
            foreach ((string entry, bool isFolder) in Directory.Exists(path) ? EntriesOf(path).AsEnumerable() : [])
            {
                (isFolder ? _folders : _files).Add(entry);
                Content += Digest.Mix(Digest.Of(entry), Digest.Of(isFolder));
            }

            IsKnown = true;
        }
        catch (Exception fault) when (FileStates.IsRefusal(fault))
        {
            Content = -1;
        }
    }

    /// <summary>Of the directory's name.</summary>
    public long Hash { get; }

    /// <summary>A hash of the names of its files and folders.</summary>
    public long Content { get; }

    /// <summary>False if only trying a name tells.</summary>
    public bool IsKnown { get; }

    public bool HasNoFiles => IsKnown && _files.Count == 0;

    /// <summary>The listings of the folders that includes name, such as <c>sys/</c>.</summary>
    public ConcurrentDictionary<string, Listing> Below { get; } = new(concurrencyLevel: 1, capacity: 7);

    public string PathOf(string file) => Path.Join(_path, file);

    public bool MayHaveFolder(string name) => name is "" or "." or ".." || _folders.Contains(name);

    /// <summary>Those of the names that are files here, in no fixed order.</summary>
    /// <param name="names">Grouped without regard to case.</param>
    public IEnumerable<string> FilesAmong(ILookup<string, string> names)
    {
        IEnumerable<string> possible = IsKnown && _files.Count < names.Count
            ? _files.SelectMany(file => names[file])
            : names.Where(spellings => !IsKnown || _files.Contains(spellings.Key)).SelectMany(spellings => spellings);
        return possible.Where(file => _exists.GetOrAdd(file, static (key, self) => File.Exists(self.PathOf(key)), this));
    }

    private static FileSystemEnumerable<(string, bool)> EntriesOf(string path) => new(
        path,
        (ref entry) => (entry.FileName.ToString(), entry.IsDirectory),
        new EnumerationOptions { AttributesToSkip = 0, IgnoreInaccessible = false });
}
