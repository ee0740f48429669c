using System.Collections.Concurrent;
using Triab.Analysis.Caching;

namespace Triab.Workspace;

/// <summary>The files of one directory in which clang may look for a header, as they were when a run first asked.</summary>
/// <param name="path">With no link before a <c>..</c>.</param>
/// <param name="name">Stands for the directory in every checkout.</param>
internal sealed class Listing(string path, string name)
{
    /// <summary>Null if only trying a name tells.</summary>
    private readonly string[]? _files = List(path);
    private readonly ConcurrentDictionary<string, bool> _exists = new(concurrencyLevel: 1, capacity: 7);
    private HashSet<string>? _index;

    public long Hash { get; } = Digest.Of(name);

    public bool IsEmpty => _files is [];

    /// <summary>The listings of the folders that includes name, such as <c>sys/</c>.</summary>
    public ConcurrentDictionary<string, Listing> Below { get; } = new(concurrencyLevel: 1, capacity: 7);

    public string PathOf(string file) => Path.Join(path, file);

    /// <summary>Those of the names that are files here, in no fixed order.</summary>
    /// <param name="names">Grouped without regard to case, which some file systems ignore.</param>
    public IEnumerable<string> FilesAmong(ILookup<string, string> names)
    {
        IEnumerable<string> possible = _files is null ? names.SelectMany(spellings => spellings)
            : _files.Length < names.Count ? _files.SelectMany(file => names[file])
            : names.Where(spellings => (_index ??= new(_files, StringComparer.OrdinalIgnoreCase)).Contains(spellings.Key))
                .SelectMany(spellings => spellings);
        return possible.Where(file => _exists.GetOrAdd(file, static (key, self) => File.Exists(self.PathOf(key)), this));
    }

    private static string[]? List(string directory)
    {
        try
        {
            IEnumerable<string> files = Directory.Exists(directory) ? Directory.EnumerateFiles(directory) : [];
            return [.. files.Select(file => Path.GetFileName(file)).Distinct(StringComparer.OrdinalIgnoreCase)];
        }
        catch (Exception fault) when (FileStates.IsRefusal(fault))
        {
            return null;
        }
    }
}
