using System.Text.RegularExpressions;

namespace Triab.Workspace;

/// <summary>A file that a build compiles in place of several sources, which it includes.</summary>
internal static partial class UnityFile
{
    // Every entry is looked at, and a list of sources is short.
    private const int MaxBytes = 1 << 14;
    private const int MaxBytesIfNamedSo = 1 << 24;

    /// <summary>Empty for any other file. One with code of its own is no unity file, unless a generator has named it so.</summary>
    public static List<string> SourcesOf(CompileCommand entry)
    {
        bool isNamedSo = Path.GetFileName(entry.File).Contains("unity", StringComparison.OrdinalIgnoreCase);
        string text = SourceScan.TextOf(entry.File, isNamedSo ? MaxBytesIfNamedSo : MaxBytes);
        string[] homes = [Path.GetDirectoryName(entry.File)!, entry.Directory];
        List<string> sources = [];
        for (Match token = Token().Match(text); token.Success; token = token.NextMatch())
        {
            if (token.Groups["code"].Success && !isNamedSo)
            {
                return [];
            }

            if (token.Groups["name"] is { Success: true, Value: string name } && Unit.IsSource(name))
            {
                sources.AddRange(homes.Select(home => RealPath.Absolute(name, home)).Where(File.Exists).Take(1));
            }
        }

        return sources;
    }

    [GeneratedRegex("""
        //.* | /\*[\s\S]*?(\*/|\z) | \#[ \t]*include[ \t]*[<"](?<name>[^>"\n\0]+)[>"] | \#(\\\n|.)* | (?<code>\S+)
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Token();
}
