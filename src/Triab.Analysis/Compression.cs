using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;

namespace Triab.Analysis;

/// <summary>Brotli, after the length of what it holds.</summary>
public static class Compression
{
    public const int MostBytes = 1 << 30;

    // The quickest useful level, with the default window.
    private const int Quality = 1;
    private const int WindowBits = 22;

    public static byte[] Compress(ReadOnlySpan<byte> bytes)
    {
        // This level can pass the bound that the encoder states for the others.
        byte[] buffer = ArrayPool<byte>.Shared.Rent(sizeof(int) + bytes.Length + (bytes.Length / 8) + 1024);
        BinaryPrimitives.WriteInt32LittleEndian(buffer, bytes.Length);
        byte[] packed = BrotliEncoder.TryCompress(bytes, buffer.AsSpan(sizeof(int)), out int length, Quality, WindowBits)
            ? buffer[..(sizeof(int) + length)]
            : throw new InvalidOperationException("compressing made the data much larger");
        ArrayPool<byte>.Shared.Return(buffer);
        return packed;
    }

    /// <summary>Null if the bytes are damaged.</summary>
    public static byte[]? Expand(ReadOnlySpan<byte> packed)
    {
        if (!BinaryPrimitives.TryReadInt32LittleEndian(packed, out int length) || length is < 0 or > MostBytes)
        {
            return null;
        }

        byte[] bytes = GC.AllocateUninitializedArray<byte>(length);
        return BrotliDecoder.TryDecompress(packed[sizeof(int)..], bytes, out int written) && written == length ? bytes : null;
    }
}
