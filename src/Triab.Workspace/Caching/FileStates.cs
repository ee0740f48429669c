using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using Triab.Analysis;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>What the files and directories that clang uses hold, each looked at once in a run. Paths are absolute.</summary>
internal sealed partial class FileStates(Checkout checkout, UnsavedFiles unsaved)
{
    // File times come from a clock that lags by a few milliseconds, and some file systems round them to seconds.
    private static readonly TimeSpan ClockLag = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan CoarsestTime = TimeSpan.FromSeconds(2);

    private readonly DateTime _start = DateTime.UtcNow;
    private readonly ConcurrentDictionary<string, string> _directories = new();
    private readonly ConcurrentDictionary<string, UInt128?> _hashes = new();
    private readonly ConcurrentDictionary<string, string[]?> _probes = new();
    private readonly ConcurrentDictionary<string, Listing> _listings = new();
    private readonly ConcurrentDictionary<string, bool> _rooted = new();

    public Checkout Checkout => checkout;

    /// <summary>Null if the file cannot be read.</summary>
    public UInt128? HashOf(string path) =>
        _hashes.GetOrAdd(path, key => Read(key) is { } bytes ? XxHash128.HashToUInt128(bytes.Span) : null);

    /// <summary>
    /// The names that a file tests with <c>__has_include</c>. Null if it asks for the time, or for a name that a macro gives.
    /// </summary>
    public string[]? NamesTestedBy(string path) => _probes.GetOrAdd(path, key => Read(key) is { } bytes ? Scan(bytes.Span) : null);

    /// <summary>Whether a file is as it was before the run began, and so as clang saw it.</summary>
    public bool IsSettled(string path)
    {
        FileInfo file = Follow(path);
        DateTime written = file.LastWriteTimeUtc;
        return unsaved.Find(file.FullName) is not null
            || (file.Exists && written + (written.Ticks % TimeSpan.TicksPerSecond == 0 ? CoarsestTime : ClockLag) < _start);
    }

    /// <summary>Whether a file ties its unit to this checkout: it spells out the root, or lies outside and is reached from there.</summary>
    public bool IsRooted(string path) => checkout.Root is string root && _rooted.GetOrAdd(path, key =>
        (checkout.Holds(key) && !checkout.Holds(Path.GetFullPath(key)))
        || (Read(key) is { } bytes && bytes.Span.IndexOf(Encoding.UTF8.GetBytes($"{root}/")) >= 0));

    public Listing ListingOf(string directory) =>
        _listings.GetOrAdd(directory, static (key, self) => new Listing(self.Plain(key), self.Checkout.Portable(key)), this);

    public static bool IsRefusal(Exception fault) =>
        fault is IOException or UnauthorizedAccessException or ArgumentException or InputException;

    private static string[]? Scan(ReadOnlySpan<byte> text)
    {
        static bool Holds(ReadOnlySpan<byte> text, ReadOnlySpan<byte> word) => text.IndexOf(word) >= 0;
        if (Holds(text, "__DATE__"u8) || Holds(text, "__TIME__"u8) || Holds(text, "__TIMESTAMP__"u8) || Holds(text, "__has_embed"u8))
        {
            return null;
        }

        Group[] names = Holds(text, "__has_include"u8)
            ? [.. IncludeTest().Matches(Encoding.UTF8.GetString(text)).Select(test => test.Groups["name"])]
            : [];
        return Array.TrueForAll(names, name => name.Success) ? Array.ConvertAll(names, name => name.Value) : null;
    }

    // .NET cancels "link/.." by its spelling, where the system goes to the parent of the link's target.
    private string Plain(string directory) =>
        directory.Contains("..", StringComparison.Ordinal) ? _directories.GetOrAdd(directory, RealPath.Of) : directory;

    private FileInfo Follow(string path)
    {
        var file = new FileInfo(Path.Join(Plain(Path.GetDirectoryName(path) ?? path), Path.GetFileName(path)));
        return file.Exists && file.Attributes.HasFlag(FileAttributes.ReparsePoint) ? new FileInfo(RealPath.Of(file.FullName)) : file;
    }

    private ReadOnlyMemory<byte>? Read(string path)
    {
        try
        {
            // Pipes and devices have no length, and must not be opened.
            FileInfo file = Follow(path);
            return !file.Exists
                ? default(ReadOnlyMemory<byte>?)
                : unsaved.Find(file.FullName) ?? (file.Length == 0 ? [] : File.ReadAllBytes(file.FullName));
        }
        catch (Exception fault) when (IsRefusal(fault))
        {
            return null;
        }
    }

    // A use with an argument, or a macro that stands for the operator itself. Defining the operator for old compilers is neither.
    [GeneratedRegex("""
        (?<!define\s+)__has_include(_next)?[\s\\]*\([\s\\]*([<"](?<name>[^>"\n]+)[>"])?
        | define[ \t]+\w+[ \t]+__has_include(_next)?[ \t\r]*\n
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex IncludeTest();
}
