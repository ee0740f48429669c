using System.Collections.Concurrent;
using Triab.Logic;

namespace Triab.Analysis.Caching;

/// <summary>The cache's entries for the functions of one module, which are stored together.</summary>
internal sealed class EntryPack(string key, IByteStore? store)
{
    private readonly Lazy<Dictionary<long, byte[]>> _earlier = new(() => BinaryFormat.Decode(store?.Read(key), Read) ?? []);

    /// <summary>The entries that this run has reused or made.</summary>
    private readonly ConcurrentDictionary<long, byte[]> _current = new(concurrencyLevel: 1, capacity: 31);
    private bool _hasChanged;

    /// <summary>An entry of the last run that wrote any.</summary>
    public byte[]? Find(long name) => _earlier.Value.GetValueOrDefault(name);

    public void Keep(long name) => _current[name] = _earlier.Value[name];

    public void Renew(long name, byte[] entry) => (_current[name], _hasChanged) = (entry, true);

    /// <param name="isPartial">The run has not come to all the functions, so the other entries stay.</param>
    public void Flush(bool isPartial)
    {
        if (!_hasChanged || store is null)
        {
            return;
        }

        List<KeyValuePair<long, byte[]>> entries =
            [.. _current.UnionBy(isPartial ? _earlier.Value : [], entry => entry.Key).OrderBy(entry => entry.Key)];
        store.Write(key, BinaryFormat.Encode(output => output.WriteAll(entries, entry =>
        {
            output.Write(entry.Key);
            output.WriteBlob(entry.Value);
        })));
    }

    private static Dictionary<long, byte[]> Read(BinaryReader input) =>
        input.ReadAll(() => (Name: input.ReadInt64(), Entry: input.ReadBlob())).DistinctBy(each => each.Name).ToDictionary();
}
