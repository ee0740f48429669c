using System.Text.RegularExpressions;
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
    public static Clang Find(string? requested, CancellationToken cancellation)
    {
        string origin = requested is null ? "TRIAB_CLANG" : "--clang";
        requested ??= Environment.GetEnvironmentVariable("TRIAB_CLANG");
        if (!string.IsNullOrEmpty(requested))
        {
            string path = ChildProcess.Find(requested)
                ?? throw new InputException($"'{requested}', from {origin}, was not found. {Remedy}");
            return Probe(path, cancellation);
        }

        InputException? firstRefusal = null;
        foreach (string candidate in Candidates())
        {
            try
            {
                return Probe(candidate, cancellation);
            }
            catch (InputException refusal)
            {
                firstRefusal ??= refusal;
            }
        }

        throw firstRefusal ?? new InputException($"no clang was found on PATH, and Triab needs it to read C and C++. {Remedy}");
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

    private static Clang Probe(string path, CancellationToken cancellation)
    {
        ProcessResult result = ChildProcess.Run(path, ["--version"], directory: null, TimeSpan.FromSeconds(30), cancellation);
        Match banner = VersionLine().Match(UserFile.Decode(result.Output.Span));
        if (!result.Succeeded || !banner.Success)
        {
            throw new InputException($"{path} is not a working clang: '--version' gave no clang version. {Remedy}");
        }

        int major = int.Parse(banner.Groups[1].ValueSpan);
        return major >= OldestVersion
            ? new Clang(path, major, banner.Value)
            : throw new InputException($"{path} is clang {major}, which is too old. {Remedy}");
    }

    [GeneratedRegex(@"[/\\]clang-([0-9]{1,3})$")]
    private static partial Regex NumberedName();

    [GeneratedRegex(@"^.*clang version ([0-9]{1,3})\..*$", RegexOptions.Multiline)]
    private static partial Regex VersionLine();
}
