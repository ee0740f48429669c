using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Reads files as people save them. Every command reads its input through here.</summary>
public static class UserFile
{
    /// <summary>The largest input, and the most IR text that clang may give for one file.</summary>
    public const int MaxBytes = 1 << 30;

    private const int SniffedBytes = 512;

    /// <summary>The file's text, with no byte-order mark and with every line ending in a line feed.</summary>
    public static string ReadText(string path) => Decode(ReadBytes(path).Span);

    /// <summary>Like <see cref="ReadText"/>, for a reader that works on UTF-8. A plain file is not copied.</summary>
    public static ReadOnlyMemory<byte> ReadUtf8(string path)
    {
        ReadOnlyMemory<byte> bytes = ReadBytes(path);
        bool isPlain = !bytes.Span.StartsWith(Encoding.UTF8.Preamble) && !bytes.Span.ContainsAny((byte)0, (byte)'\r');
        return isPlain && Utf8.IsValid(bytes.Span) ? bytes : Encoding.UTF8.GetBytes(Decode(bytes.Span));
    }

    /// <summary>Allows comments and trailing commas, which people leave when they edit such a file.</summary>
    public static JsonDocument ReadJson(string path, string remedy)
    {
        try
        {
            return JsonDocument.Parse(ReadUtf8(path), new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        }
        catch (JsonException fault)
        {
            string cause = fault.Message.Split(" LineNumber:")[0].Split(". ")[0].TrimEnd('.');
            throw InputException.At(
                path, (int)(fault.LineNumber ?? 0) + 1, (int)(fault.BytePositionInLine ?? 0) + 1, $"bad JSON: {cause}. {remedy}");
        }
    }

    public static ReadOnlyMemory<byte> ReadBytes(string path)
    {
        if (Directory.Exists(path))
        {
            throw NotAFile(path);
        }

        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            return ReadToEnd(file) ?? throw new InputException($"{path} is larger than the limit of 1 GiB. Split it.");
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw Missing(path);
        }
        catch (UnauthorizedAccessException)
        {
            throw new InputException($"cannot read {path}: permission denied. Check the file's permissions.");
        }
        catch (IOException fault)
        {
            throw new InputException($"cannot read {path}: {fault.Message}");
        }
    }

    /// <summary>Decodes UTF-8, UTF-16 and UTF-32. Bytes that are none of these are taken as Latin-1.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        string text = WideEncodingOf(bytes) is { } wide ? wide.GetString(bytes) : DecodeNarrow(bytes);
        return text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }

    internal static InputException Missing(string path) =>
        new($"{(path.Length == 0 ? "''" : path)}: no such file or directory. Check its spelling and the current directory.");

    internal static InputException NotAFile(string path) => new($"{path} is a directory. Name a file in it.");

    /// <summary>Whether a file is in UTF-16 or UTF-32. False if it cannot be read.</summary>
    internal static bool IsWide(string path)
    {
        try
        {
            // A pipe has no length, and reading from it here would take its content away.
            if (new FileInfo(RealPath.Of(path)).Length == 0)
            {
                return false;
            }

            using FileStream file = File.OpenRead(path);
            Span<byte> start = stackalloc byte[SniffedBytes];
            return WideEncodingOf(start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)]) is not null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>UTF-16 or UTF-32 by the byte-order mark or, with none, by the zero byte beside each ASCII letter.</summary>
    private static Encoding? WideEncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ when HasZeroInMostPairs(bytes, at: 1) => Encoding.Unicode,
        _ when HasZeroInMostPairs(bytes, at: 0) => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>Null if the stream holds more than <see cref="MaxBytes"/>. A pipe or a device does not tell its length.</summary>
    internal static ReadOnlyMemory<byte>? ReadToEnd(Stream stream)
    {
        long expected = stream.CanSeek ? stream.Length : 0;
        if (expected > MaxBytes)
        {
            return null;
        }

        byte[] buffer = new byte[expected > 0 ? expected + 1 : 1 << 16];
        int length = 0;
        while (stream.Read(buffer.AsSpan(length)) is > 0 and int count)
        {
            length += count;
            if (length > MaxBytes)
            {
                return null;
            }

            if (length == buffer.Length)
            {
                Array.Resize(ref buffer, (int)Math.Min(2L * length, MaxBytes + 1L));
            }
        }

        return buffer.AsMemory(0, length);
    }

    private static string DecodeNarrow(ReadOnlySpan<byte> bytes)
    {
        if (bytes.StartsWith(Encoding.UTF8.Preamble))
        {
            bytes = bytes[Encoding.UTF8.Preamble.Length..];
        }

        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);
    }

    private static bool HasZeroInMostPairs(ReadOnlySpan<byte> bytes, int at)
    {
        int pairs = Math.Min(bytes.Length, SniffedBytes) / 2;
        int matches = 0;
        for (int pair = 0; pair < pairs; pair++)
        {
            if (bytes[2 * pair + at] == 0 && bytes[2 * pair + 1 - at] != 0)
            {
                matches++;
            }
        }

        return matches > pairs / 2;
    }
}
