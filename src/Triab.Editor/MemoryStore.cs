using System.Collections.Concurrent;
using Triab.Analysis;

namespace Triab.Editor;

/// <summary>
/// Keeps the project's records and summaries in memory, in front of the cache on disk. Each edit leaves entries that are never read
/// again, so it holds only somewhat more than one check has ever needed.
/// </summary>
internal sealed class MemoryStore(IByteStore? disk) : IByteStore
{
    private const long SpareBytes = 1 << 20;

    private readonly ConcurrentDictionary<string, Entry> _entries = new();
    private int _round;
    private long _mostNeeded;

    /// <summary>False while there is unsaved text, which no later run would ask about.</summary>
    public bool WritesThrough { get; set; }

    public byte[]? Read(string key)
    {
        if (!_entries.TryGetValue(key, out Entry? entry) && disk?.Read(key) is byte[] bytes)
        {
            entry = _entries.GetOrAdd(key, new Entry(bytes));
        }

        entry?.LastRound = _round;
        return entry?.Bytes;
    }

    public void Write(string key, ReadOnlySpan<byte> bytes)
    {
        _entries[key] = new Entry(bytes.ToArray()) { LastRound = _round };
        if (WritesThrough)
        {
            disk?.Write(key, bytes);
        }
    }

    public void Keep(string key)
    {
        if (_entries.TryGetValue(key, out Entry? entry))
        {
            entry.LastRound = _round;
        }
        else
        {
            disk?.Keep(key);
        }
    }

    /// <summary>Drops the entries that were used longest ago. Nothing may be using the store.</summary>
    public void EndRound()
    {
        static long SizeOf(KeyValuePair<string, Entry> each) => each.Value.Bytes.Length + (2L * each.Key.Length);
        _mostNeeded = Math.Max(_mostNeeded, _entries.Where(each => each.Value.LastRound == _round).Sum(SizeOf));
        long room = _mostNeeded + (_mostNeeded / 2) + SpareBytes;
        foreach (KeyValuePair<string, Entry> each in _entries.ToArray().OrderByDescending(each => each.Value.LastRound))
        {
            if ((room -= SizeOf(each)) < 0)
            {
                _entries.TryRemove(each);
            }
        }

        _round++;
    }

    private sealed class Entry(byte[] bytes)
    {
        public byte[] Bytes => bytes;

        public int LastRound { get; set; }
    }
}
