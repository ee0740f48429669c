using System.Text.RegularExpressions;
using Triab.Checking;
using Triab.Findings;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Analysis.Tests;

/// <summary>
/// Each file under Cases is a program, and each folder two levels down is one of several files. A line with a fault says
/// <c>// expect: RULE</c>, optionally followed by <c>(certain)</c> or <c>(conditional)</c>. A missing or extra finding fails.
/// </summary>
public partial class CaseTests
{
    private static readonly string Root = Repository.PathOf("tests/Triab.Analysis.Tests/Cases");

    public static TheoryData<string, string> Cases()
    {
        var cases = new TheoryData<string, string>();
        foreach (string name in Names())
        {
            foreach (string clang in Compiled.Clangs)
            {
                cases.Add(name, clang);
            }
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void FindingsMatchComments(string name, string clang) => AssertFindingsMatchComments(name, clang);

    internal static IEnumerable<string> Names() => Directory.GetDirectories(Root).SelectMany(Directory.GetFileSystemEntries)
        .Where(path => !path.EndsWith(".h", StringComparison.Ordinal))
        .Select(path => Path.GetRelativePath(Root, path)).Order(StringComparer.Ordinal);

    internal static void AssertFindingsMatchComments(string name, string clang, params string[] flags) =>
        AssertFindingsMatchComments(name, clang, new CheckOptions(), flags);

    internal static void AssertFindingsMatchComments(string name, string clang, CheckOptions options, params string[] flags)
    {
        string[] files = FilesOf(name);
        CheckResult result = Check(files, clang, options, flags);
        var expected = files.SelectMany(Expectations).ToList();
        bool StatesCertainty(Finding finding) =>
            expected.Exists(text => text.StartsWith($"{Describe(finding)} (", StringComparison.Ordinal));
        var actual = result.Findings.Select(finding =>
            Describe(finding) + (StatesCertainty(finding) ? $" ({finding.Certainty.Name()})" : "")).ToList();

        Assert.Empty(result.Faults);
        string[] wrong =
            [.. expected.Except(actual).Select(text => $"missed {text}"), .. actual.Except(expected).Select(text => $"extra {text}")];
        Assert.True(wrong.Length == 0, string.Join('\n', wrong));
        Assert.Equal(expected.Count, actual.Count);
    }

    internal static string[] FilesOf(string name)
    {
        string path = Path.Combine(Root, name);
        return Directory.Exists(path) ? [.. Directory.GetFiles(path, "*.c*").Order(StringComparer.Ordinal)] : [path];
    }

    internal static CheckResult Check(string[] files, string clang, CheckOptions options, params string[] flags)
    {
        Module[] modules = [.. files.Select(file => Compiled.Prepared(file, clang, flags))];
        return Checker.Check(modules, options, progress: null, CancellationToken.None);
    }

    private static string Describe(Finding finding) =>
        $"{Path.GetFileName(finding.Location.File.Path)}:{finding.Location.Line} {finding.Rule.Name()}";

    private static IEnumerable<string> Expectations(string file) => File.ReadLines(file).SelectMany((line, index) =>
        Expectation().Match(line).Groups[1].Value.Split(", ", StringSplitOptions.RemoveEmptyEntries)
            .Select(rule => $"{Path.GetFileName(file)}:{index + 1} {rule.Trim()}"));

    [GeneratedRegex("// expect: (.*)$")]
    private static partial Regex Expectation();
}
