using System.Text;
using System.Text.RegularExpressions;

namespace Triab.Workspace;

/// <summary>Has clang tell, as it compiles a unit, which files it read and in which directories it looked for them.</summary>
internal sealed partial class InputTrace : IDisposable
{
    private readonly string _listing = Path.Combine(Path.GetTempPath(), $"triab-{Guid.NewGuid():N}.d");
    private bool _isAbandoned;

    /// <summary>As clang spells them. Null if the compilation was not traced, or may depend on more.</summary>
    public List<string>? Files { get; private set; }

    /// <summary>The include path, with the directories that do not exist yet.</summary>
    public List<string> SearchPath { get; private set; } = [];

    /// <summary>The precompiled modules that it was given, whose own inputs are its inputs too.</summary>
    public IReadOnlyList<BuiltModule> Imports { get; set; } = [];

    /// <summary>Gives what <paramref name="run"/> gives for the arguments, and learns the inputs on the way.</summary>
    public ProcessResult Run(string[] arguments, Func<string[], ProcessResult> run)
    {
        Files = null;
        if (_isAbandoned || Array.Exists(arguments, HidesInputs().IsMatch))
        {
            return run(arguments);
        }

        ProcessResult result = run(["-Xclang", "-v", "-MD", "-MF", _listing, "-MT", "unit", .. arguments]);
        bool hasCrashed = result is { End: ProcessEnd.Exited, Status: not (0 or 1) };
        if (hasCrashed || result.Errors.Contains(_listing, StringComparison.Ordinal) || WriteFailure().IsMatch(result.Errors))
        {
            // Perhaps the listing could not be written, and the unit must not fail for that.
            Abandon();
            return run(arguments);
        }

        Match report = SearchReport().Match(result.Errors);
        if (result.Succeeded && report.Success && !report.Value.Contains("(headermap)", StringComparison.Ordinal))
        {
            SearchPath = [.. report.Groups["directory"].Captures.Select(capture => capture.Value)];
            Files = ReadListing();
        }

        return result with { Errors = VersionLine().Replace(result.Errors.Remove(report.Index, report.Length), "") };
    }

    /// <summary>For a result that also depends on an attempt which failed.</summary>
    public void Abandon() => (_isAbandoned, Files) = (true, null);

    public void Dispose()
    {
        if (File.Exists(_listing))
        {
            File.Delete(_listing);
        }
    }

    /// <summary>The listing is a rule for make: <c>unit: a\ b.c c$$.h</c>, continued over lines.</summary>
    private List<string>? ReadListing()
    {
        string rule = File.Exists(_listing) ? File.ReadAllText(_listing, Encoding.UTF8) : "";
        return rule.StartsWith("unit:", StringComparison.Ordinal) && rule.EndsWith('\n')
            ? [.. Word().Matches(rule.Replace("\\\n", " ")).Skip(1)
                .Select(word => word.Value.Replace("\\ ", " ").Replace("\\#", "#").Replace("$$", "$"))]
            : null;
    }

    // These read files that the listing leaves out, or ask for listings of their own.
    [GeneratedRegex(
        "^(ir$|-v$|-M|@|-B|--config|-dependency-|-i?vfsoverlay|-include-pch|-load|-mllvm|-working-dir|-f[a-z-]*(module|plugin|profile))")]
    private static partial Regex HidesInputs();

    [GeneratedRegex("""
        ^(ignoring\ (nonexistent|duplicate)\ directory\ "(?<directory>.*)"\n | \ \ as\ it\ is\ .*\n)*
        (\#include\ .*\ search\ starts\ here:\n (\ (?<directory>.*?)(\ \(framework\ directory\))?\n)*)+
        End\ of\ search\ list\.\n
        """, RegexOptions.Multiline | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex SearchReport();

    [GeneratedRegex("IO failure|File size limit exceeded|PLEASE submit a bug report")]
    private static partial Regex WriteFailure();

    [GeneratedRegex(@"^clang -cc1 version .*\n", RegexOptions.Multiline)]
    private static partial Regex VersionLine();

    [GeneratedRegex(@"(\\ |[^ \n])+")]
    private static partial Regex Word();
}
