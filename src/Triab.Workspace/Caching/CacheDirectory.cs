using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using Triab.Analysis;

namespace Triab.Workspace;

/// <summary>
/// A directory of compressed and checksummed files, each written under a temporary name and then renamed.
/// Runs share it without waiting for each other.
/// Every failure of the file system counts as a miss, so the state of the directory can change a run's time but not its result.
/// </summary>
public sealed partial class CacheDirectory(string path, long mostBytes = CacheDirectory.DefaultBytes) : IByteStore
{
    public const long DefaultBytes = 2L << 30;

    private const int ChecksumBytes = 16;

    // One per hexadecimal digit. Each keeps to its share of the limit, so a run looks only through those that it wrote to.
    private const int Shards = 16;

    // Counting a small file as this much bounds the number of files too.
    private const long LeastCountedBytes = 16 << 10;

    private static readonly TimeSpan Recently = TimeSpan.FromHours(1);

    // Some file systems round times to seconds.
    private static readonly TimeSpan CoarsestTime = TimeSpan.FromSeconds(2);

    private readonly DateTime _start = DateTime.UtcNow;
    private readonly ConcurrentDictionary<string, bool> _grown = new();

    public string Path { get; } = System.IO.Path.GetFullPath(path);

    /// <summary>Why an entry could not be written, if one could not.</summary>
    public string? Trouble { get; private set; }

    /// <summary>Takes <paramref name="requested"/>, then TRIAB_CACHE, then the user's cache directory. Null if there is no home.</summary>
    public static CacheDirectory? Find(string? requested, long mostBytes = DefaultBytes)
    {
        static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
        if ((requested ?? Variable("TRIAB_CACHE")) is string chosen)
        {
            return new CacheDirectory(chosen, mostBytes);
        }

        string? caches = OperatingSystem.IsWindows() ? Variable("LOCALAPPDATA")
            : Variable("XDG_CACHE_HOME") is ['/', ..] shared ? shared
            : Variable("HOME") is string home ? System.IO.Path.Combine(home, ".cache")
            : null;
        return caches is null ? null : new CacheDirectory(System.IO.Path.Combine(caches, "triab"), mostBytes);
    }

    /// <summary>A size such as <c>500M</c> or <c>20G</c>. Null if the text is none.</summary>
    public static long? ParseSize(string text) => Size().Match(text) is { Success: true } size
        ? long.Parse(size.Groups["number"].ValueSpan) << (10 * ("KMGT".IndexOf(char.ToUpperInvariant(size.Groups["unit"].Value[0])) + 1))
        : null;

    /// <summary>Until this is disposed, no other run evicts an entry that has been used since. Null if that cannot be arranged.</summary>
    public IDisposable? Lease() => CacheLease.Take(Path);

    public void Keep(string key) => Attempt(() => Touch(new FileInfo(Locate(key).File)));

    public byte[]? Read(string key)
    {
        (string file, long seed) = Locate(key);
        try
        {
            // Pipes and devices have no length, and so are never opened.
            var info = new FileInfo(file);
            if (!info.Exists || info.Length < ChecksumBytes || info.Length > Compression.MostBytes || info.LinkTarget is not null)
            {
                return null;
            }

            byte[] bytes = File.ReadAllBytes(file);
            if (bytes.Length < ChecksumBytes
                || BinaryPrimitives.ReadUInt128LittleEndian(bytes) != XxHash128.HashToUInt128(bytes.AsSpan(ChecksumBytes), seed))
            {
                return null;
            }

            Attempt(() => Touch(info));
            return Compression.Expand(bytes.AsSpan(ChecksumBytes));
        }
        catch (Exception fault) when (IsRefusal(fault))
        {
            return null;
        }
    }

    public void Write(string key, ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > Compression.MostBytes)
        {
            return;
        }

        bytes = Compression.Compress(bytes);
        (string file, long seed) = Locate(key);
        string shard = System.IO.Path.GetDirectoryName(file)!;
        string temporary = $"{file}.{Random.Shared.NextInt64():x16}";
        Span<byte> checksum = stackalloc byte[ChecksumBytes];
        BinaryPrimitives.WriteUInt128LittleEndian(checksum, XxHash128.HashToUInt128(bytes, seed));
        try
        {
            Directory.CreateDirectory(shard);
            _grown[shard] = true;
            using (var output = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None))
            {
                output.Write(checksum);
                output.Write(bytes);
            }

            File.Move(temporary, file, overwrite: true);
        }
        catch (Exception fault) when (IsRefusal(fault))
        {
            Trouble = AtomicFile.ReasonOf(fault);
            Attempt(() => File.Delete(temporary));
        }
    }

    /// <summary>
    /// Deletes the entries used longest ago where there are too many, and what killed runs left. It touches no other file,
    /// and no entry that this run or another that is still going has used.
    /// </summary>
    /// <param name="isWhole">Other processes have written for this run, so every shard may have grown.</param>
    public void Trim(bool isWhole = false)
    {
        for (int digit = 0; isWhole && digit < Shards; digit++)
        {
            _grown[System.IO.Path.Combine(Path, $"{digit:x}")] = true;
        }

        DateTime inUse = _start;
        Attempt(() => inUse = _grown.IsEmpty ? _start : CacheLease.Starts(Path).Append(_start).Min());
        foreach (string shard in _grown.Keys)
        {
            Attempt(() =>
            {
                long total = 0;
                IEnumerable<FileInfo> own =
                    new DirectoryInfo(shard).EnumerateFiles().Where(file => OwnName().IsMatch(file.Name) && file.Exists);
                foreach (FileInfo file in own.OrderByDescending(file => file.LastWriteTimeUtc))
                {
                    total += Math.Max(file.Length, LeastCountedBytes);
                    bool isAbandoned = file.Extension != ".triab" && DateTime.UtcNow - file.LastWriteTimeUtc > Recently;
                    if (isAbandoned || (total > mostBytes / Shards && file.LastWriteTimeUtc < inUse - CoarsestTime))
                    {
                        Attempt(file.Delete);
                    }
                }
            });
        }
    }

    // .NET reports a file that passes the process's size limit as an argument out of range.
    private static bool IsRefusal(Exception fault) => fault is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    private static void Attempt(Action change)
    {
        try
        {
            change();
        }
        catch (Exception fault) when (IsRefusal(fault))
        {
            // The directory is read-only, or another run got there first.
        }
    }

    /// <summary>An entry's time says when it was last used.</summary>
    private void Touch(FileInfo entry)
    {
        if (entry is { Exists: true, LinkTarget: null } && entry.LastWriteTimeUtc < _start)
        {
            entry.LastWriteTimeUtc = DateTime.UtcNow;
        }
    }

    /// <summary>The seed ties the checksum to the key, so that a whole entry under another's name is refused too.</summary>
    private (string File, long Seed) Locate(string key)
    {
        UInt128 hash = XxHash128.HashToUInt128(Encoding.UTF8.GetBytes($"{BuildIdentity.Current}\0{key}"));
        string name = $"{hash:x32}.triab";
        return (System.IO.Path.Combine(Path, name[..1], name), (long)hash);
    }

    [GeneratedRegex(@"^[0-9a-f]{32}\.triab(\.[0-9a-f]{16})?$")]
    private static partial Regex OwnName();

    [GeneratedRegex(@"^(?<number>[0-9]{1,6}) ?(?<unit>[KMGT])(i?B)?\z", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Size();
}
