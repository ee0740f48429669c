namespace Triab.Analysis;

/// <summary>
/// Keeps bytes from one run to the next, for one build of Triab. It may lose an entry or refuse one at any time,
/// but never gives back other bytes than some run wrote under the key. Any thread may call it.
/// </summary>
public interface IByteStore
{
    byte[]? Read(string key);

    void Write(string key, ReadOnlySpan<byte> bytes);

    /// <summary>Tells that the run may read an entry later.</summary>
    void Keep(string key)
    {
    }
}
