namespace Triab.Workspace;

/// <summary>The texts that an editor holds and that differ from their files. Clang and the cache see these instead.</summary>
public sealed class UnsavedFiles : IDisposable
{
    private readonly Dictionary<string, byte[]> _texts;
    private readonly HashSet<string> _names;
    private readonly Lock _gate = new();
    private TemporaryDirectory? _copies;

    /// <param name="texts">By absolute path, with links resolved.</param>
    public UnsavedFiles(IReadOnlyDictionary<string, byte[]> texts)
    {
        // Clang's option ends a name at a semicolon.
        _texts = texts.Where(each => !each.Key.Contains(';'))
            .Where(each => !AnalysedSources.Read(each.Key).Span.SequenceEqual(each.Value)).ToDictionary();
        _names = [.. _texts.Keys.Select(path => Path.GetFileName(path))];
    }

    public static UnsavedFiles None { get; } = new(new Dictionary<string, byte[]>());

    public bool IsEmpty => _texts.Count == 0;

    /// <summary>Null if the file on disk counts.</summary>
    /// <param name="path">Absolute. Its last part is no link.</param>
    internal byte[]? Find(string path) => _names.Contains(Path.GetFileName(path)) ? _texts.GetValueOrDefault(RealPath.Of(path)) : null;

    /// <summary>Makes clang read temporary copies, under whichever names it reaches the files.</summary>
    internal string[] Flags()
    {
        lock (_gate)
        {
            if (_copies is null && !IsEmpty)
            {
                _copies = new TemporaryDirectory();
                foreach ((int index, byte[] text) in _texts.Values.Index())
                {
                    File.WriteAllBytes(_copies.PathOf($"{index}"), text);
                }
            }

            IEnumerable<string> pairs = _texts.Keys.Select((path, index) => $"{path};{_copies!.PathOf($"{index}")}");
            return [.. pairs.SelectMany(pair => new[] { "-Xclang", "-remap-file", "-Xclang", pair })];
        }
    }

    /// <summary>Deletes the copies. They are made again if a unit is compiled later.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _copies?.Dispose();
            _copies = null;
        }
    }
}
