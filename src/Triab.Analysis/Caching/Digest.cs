using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Triab.Analysis.Caching;

/// <summary>Hashes a sequence of values, alike in every process.</summary>
internal sealed class Digest
{
    private readonly List<long> _words = [];

    public long Value => Mix(CollectionsMarshal.AsSpan(_words));

    public static long Of(string? text) => text is null ? 0 : Of(MemoryMarshal.AsBytes(text.AsSpan()));

    public static long Of(ReadOnlySpan<byte> bytes) => (long)XxHash3.HashToUInt64(bytes);

    public static long Of(bool flag) => flag ? 1 : 0;

    public static long Mix(params ReadOnlySpan<long> words) => Of(MemoryMarshal.AsBytes(words));

    public void Add(params ReadOnlySpan<long> words) => _words.AddRange(words);
}
