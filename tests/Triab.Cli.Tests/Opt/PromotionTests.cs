using System.Text.Json;
using System.Text.RegularExpressions;
using Triab.Tests;

namespace Triab.Cli.Tests.Opt;

/// <summary>Each allocation in a case has its remark beside it, and each case is a program that must behave as it did.</summary>
public sealed class PromotionTests : IDisposable
{
    private static readonly string Directory = Repository.PathOf("tests/Triab.Cli.Tests/Opt/Cases");

    private readonly Sandbox _sandbox = new();

    public static TheoryData<string, string> Cases
    {
        get
        {
            var cases = new TheoryData<string, string>();
            foreach (string path in System.IO.Directory.GetFiles(Directory, "*.c*").Order(StringComparer.Ordinal))
            {
                Array.ForEach(Toolchain.Clangs, clang => cases.Add(Path.GetFileName(path), clang));
            }

            return cases;
        }
    }

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Cases))]
    public void RemarksMatchTheCommentsAndBehaviourStays(string name, string clang)
    {
        string source = File.ReadAllText(Path.Combine(Directory, name));
        _sandbox.Write(name, source);
        using JsonDocument report = JsonDocument.Parse(_sandbox.Run(clang, $"$TRIAB opt {name} --format json -o after.ll").Output);
        Dictionary<int, string> remarks = report.RootElement.GetProperty("remarks").EnumerateArray()
            .ToDictionary(remark => remark.GetProperty("line").GetInt32(), remark => remark.GetProperty("message").GetString());
        var expected = source.Split('\n')
            .Select((line, index) => (Line: index + 1, Match: Regex.Match(line, "// expect: (.*)")))
            .Where(each => each.Match.Success).ToList();
        Assert.Equal(expected.Select(each => each.Line), remarks.Keys.Order());
        Assert.All(expected, each => Assert.Contains(each.Match.Groups[1].Value, remarks[each.Line]));

        string before = _sandbox.Execute(clang, name, "-w");
        Assert.Equal(before, _sandbox.Execute(clang, "after.ll"));
        Assert.Equal(before, _sandbox.Execute(clang, "after.ll", "-O2"));
    }
}
