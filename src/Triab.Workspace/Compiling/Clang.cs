using System.Text;
using System.Text.RegularExpressions;
using Triab.Analysis;
using Triab.Analysis.Records;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>The clang that parses the user's C and C++.</summary>
/// <param name="Banner">The first line of <c>--version</c>.</param>
public sealed partial record Clang(string Path, int Major, string Banner)
{
    public const int OldestVersion = 14;
    public const int NewestTestedVersion = 22;

    private const string Remedy =
        "Install clang 14 or newer (on Debian or Ubuntu: sudo apt-get install clang), or name one with --clang or TRIAB_CLANG.";

    /// <summary>Takes <paramref name="requested"/>, then TRIAB_CLANG, then <c>clang</c>, then the newest <c>clang-N</c> on PATH.</summary>
    /// <param name="cache">Remembers each clang's version, which takes longer to ask for than a run that compiles nothing.</param>
    public static Clang Find(string? requested, CancellationToken cancellation, IByteStore? cache = null)
    {
        string origin = requested is null ? "TRIAB_CLANG" : "--clang";
        requested ??= Environment.GetEnvironmentVariable("TRIAB_CLANG");
        if (!string.IsNullOrEmpty(requested))
        {
            string path = ChildProcess.Find(requested)
                ?? throw new InputException($"'{requested}', from {origin}, was not found. {Remedy}");
            return Probe(path, cache, cancellation);
        }

        InputException? firstRefusal = null;
        foreach (string candidate in Candidates())
        {
            try
            {
                return Probe(candidate, cache, cancellation);
            }
            catch (InputException refusal)
            {
                firstRefusal ??= refusal;
            }
        }

        throw firstRefusal ?? new InputException($"no clang was found on PATH, and Triab needs it to read C and C++. {Remedy}");
    }

    /// <summary>The same for one clang on every machine. A large program is known by its size, beside its version.</summary>
    internal string ContentStamp()
    {
        const int LargestHashed = 1 << 20;
        var program = new FileInfo(RealPath.Of(Path));
        string content =
            program.Length <= LargestHashed ? ModuleRecord.HashOf(UserFile.ReadBytes(program.FullName).Span) : $"{program.Length}";
        return $"{Path}\0{program.FullName}\0{content}\0{Environment.GetEnvironmentVariable("LD_LIBRARY_PATH")}";
    }

    /// <summary>Changes when the program is replaced, or its libraries are taken from elsewhere.</summary>
    private static string StampOf(string path)
    {
        var program = new FileInfo(RealPath.Of(path));
        return $"{path}\0{program.FullName}\0{(program.Exists ? program.Length : 0)} {program.LastWriteTimeUtc.Ticks}\0"
            + Environment.GetEnvironmentVariable("LD_LIBRARY_PATH");
    }

    private static IEnumerable<string> Candidates()
    {
        if (ChildProcess.Find("clang") is { } plain)
        {
            yield return plain;
        }

        var everyReadable = new EnumerationOptions { IgnoreInaccessible = true };
        IEnumerable<string> numbered = ChildProcess.SearchPath()
            .SelectMany(directory => Directory.EnumerateFiles(directory, "clang-*", everyReadable))
            .Where(path => NumberedName().IsMatch(path))
            .OrderByDescending(path => int.Parse(NumberedName().Match(path).Groups[1].ValueSpan));
        foreach (string path in numbered)
        {
            yield return path;
        }
    }

    private static Clang Probe(string path, IByteStore? cache, CancellationToken cancellation)
    {
        string key = $"clang\0{StampOf(path)}";
        Match banner = VersionLine().Match(Encoding.UTF8.GetString(cache?.Read(key) ?? []));
        if (!banner.Success)
        {
            ProcessResult result = ChildProcess.Run(path, ["--version"], directory: null, TimeSpan.FromSeconds(30), cancellation);
            string answer = UserFile.Decode(result.Output.Span);
            banner = VersionLine().Match(answer);
            if (!result.Succeeded || !banner.Success)
            {
                throw new InputException($"{path} is not a working clang: '--version' gave no clang version. {Remedy}");
            }

            if (cache is not null && IsClangItself(path, answer))
            {
                cache.Write(key, Encoding.UTF8.GetBytes(banner.Value));
            }
        }

        int major = int.Parse(banner.Groups[1].ValueSpan);
        return major >= OldestVersion
            ? new Clang(path, major, banner.Value)
            : throw new InputException($"{path} is clang {major}, which is too old. {Remedy}");
    }

    /// <summary>A script or a launcher such as ccache can stay as it is while the clang behind it changes.</summary>
    private static bool IsClangItself(string path, string answer)
    {
        string real = RealPath.Of(path);
        bool IsInstalledBeside(string file) =>
            answer.Contains($"InstalledDir: {System.IO.Path.GetDirectoryName(file)}\n", StringComparison.Ordinal);
        if (!(real.EndsWith("/clang", StringComparison.Ordinal) || NumberedName().IsMatch(real))
            || !(IsInstalledBeside(real) || IsInstalledBeside(path)))
        {
            return false;
        }

        try
        {
            using var program = new BinaryReader(File.OpenRead(real));
            return program.ReadBytes(4).AsSpan().SequenceEqual("\u007FELF"u8);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    [GeneratedRegex(@"[/\\]clang-([0-9]{1,3})$")]
    private static partial Regex NumberedName();

    [GeneratedRegex(@"^.*clang version ([0-9]{1,3})\..*$", RegexOptions.Multiline)]
    private static partial Regex VersionLine();
}
