using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Triab.Cli.Tests;

/// <summary>Whatever happens to the inputs or the cache, a run with the cache says what a run without it says.</summary>
public sealed partial class CacheTests : IDisposable
{
    private readonly Sandbox _box = new();

    public CacheTests()
    {
        _box.Write("drop.h", "#ifndef DROP\n#define DROP(p) (void)(p)\n#endif\n");
        _box.Write("a.c", """
            #include <stdlib.h>
            #include "drop.h"
            void release(char *text);
            int twice(int n) { return 2 * n; }
            char first(char *text) { DROP(text); return *text; }
            char second(char *text) { release(text); return *text; }
            void third(char *text) { free(text); free(text); }
            """);
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void EachInputInvalidatesWhatItMust()
    {
        Assert.Equal((1, 0), Run());
        Assert.Equal((1, 4), Run());
        Assert.Equal((2, 3), Run("--", "-DDROP=free"));

        _box.Write("drop.h", "#define DROP free\n");
        Assert.Equal(2, Run().Findings);

        _box.Write("triab.toml", "[[models]]\nfunction = \"release\"\nkind = \"frees\"\n");
        Assert.Equal((3, 0), Run());
        Assert.Equal(3, Run("--clang", "clang-14").Findings);
    }

    [Fact]
    public void DamageChangesNothing()
    {
        Run();
        var random = new Random(1);
        foreach (bool truncates in new[] { false, true })
        {
            foreach (string entry in Directory.GetFiles(_box.PathOf(".triab-cache"), "*", SearchOption.AllDirectories).Order())
            {
                byte[] bytes = [.. File.ReadAllBytes(entry), 0];
                bytes[random.Next(bytes.Length - 1)] ^= 0x40;
                File.WriteAllBytes(entry, bytes[..(truncates ? bytes.Length / 2 : bytes.Length - 1)]);
            }

            Assert.Equal((1, 0), Run());
        }
    }

    [Fact]
    public void KilledAndSimultaneousRunsLeaveAUsableCache()
    {
        foreach (int milliseconds in new[] { 300, 600, 900 })
        {
            using Process killed = _box.Start(Sandbox.Program, "check", "a.c");
            killed.WaitForExit(milliseconds);
            killed.Kill(entireProcessTree: true);
        }

        Process other = _box.Start(Sandbox.Program, "check", "a.c");
        Assert.Equal(1, Run().Findings);
        Assert.Equal(_box.Triab("check", "a.c", "--no-cache").Output, Sandbox.Finish(other).Output);
    }

    [Fact]
    public void ACacheThatCannotBeWrittenIsNamedAndCostsOnlyTime()
    {
        _box.Write("taken", "a file, not a directory");
        Outcome outcome = _box.Triab("check", "a.c", "--cache-dir", "taken/cache");

        Assert.Equal(1, outcome.Status);
        Assert.Contains("[double-free]", outcome.Output);
        Assert.Contains("taken/cache", outcome.Error);
    }

    private (int Findings, int Reused) Run(params string[] options)
    {
        Outcome cached = _box.Triab(["check", "a.c", "--stats", .. options]);
        Assert.Equal(_box.Triab(["check", "a.c", "--no-cache", .. options]).Output, cached.Output);
        Match counts = Counts().Match(cached.Error);
        Assert.True(counts.Success, cached.Error);
        return (int.Parse(counts.Groups[2].Value), int.Parse(counts.Groups[1].Value));
    }

    [GeneratedRegex(@"(\d+) reused.*?(\d+) findings? \(", RegexOptions.Singleline)]
    private static partial Regex Counts();
}
