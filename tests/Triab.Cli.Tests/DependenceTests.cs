using System.Text.Json;
using Triab.Tests;

namespace Triab.Cli.Tests;

public sealed class DependenceTests : IDisposable
{
    private static readonly string Loops = Repository.PathOf("examples/tri/loops.tri");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    private static string[] Verdicts(Outcome outcome) =>
    [
        .. JsonDocument.Parse(outcome.Output).RootElement.GetProperty("functions").EnumerateArray()
            .Select(each => $"{each.GetProperty("name")} {each.GetProperty("verdict")}").Order(),
    ];

    [Fact]
    public void DumpPrintsTheGraphWithItsSequences()
    {
        string text = _box.Triab("dump", Loops, "--show", "prg", "--set", "n=3", "--observe", "s").Output;
        Assert.Contains("25 vertices", text);
        Assert.Matches(@"phi_Enter s .*\[0 0 10 10\]", text);
        Assert.Contains("style=dashed", _box.Triab("dump", Loops, "--show", "prg", "--format", "dot").Output);
    }

    [Fact]
    public void SliceGivesLinesAndAProgramThatRuns()
    {
        JsonElement slice = JsonDocument.Parse(_box.Triab("slice", Loops, "--line", "13", "--format", "json").Output).RootElement;
        Assert.Equal([7, 8, 13], slice.GetProperty("lines").EnumerateArray().Select(line => line.GetInt32()));
        _box.Write("slice.tri", slice.GetProperty("program").GetString());
        Assert.StartsWith("ok: i = 3, n = 3", _box.Triab("run", "slice.tri", "--set", "n=3").Output);
    }

    [Fact]
    public void DiffOfDirectoriesLinksFilesAndIgnoresWhereTheyAre()
    {
        foreach ((string side, int step) in new[] { ("old", 1), ("new", 2) })
        {
            _box.Write($"{side}/a.c", $"int step(void) {{ return {step}; }} const char *file(void) {{ return __FILE__; }}");
            _box.Write($"{side}/b.c", "int step(void); int next(int x) { return x + step(); } static int own(void) { return 0; }");
        }

        _box.Write("new/c.c", "static int own(void) { return 1; }");
        Outcome outcome = _box.Triab("diff", "old", "new", "--format", "json");
        Assert.Equal(1, outcome.Status);
        Assert.Equal(["file same", "next changed", "own added", "own same", "step changed"], Verdicts(outcome));
        File.Copy(_box.PathOf("old/a.c"), _box.PathOf("copy.c"));
        Assert.Equal(0, _box.Triab("diff", "old/a.c", "copy.c").Status);
    }

    [Fact]
    public void InterferenceLeavesTheOutputFileAlone()
    {
        _box.Write("base.tri", "x := 1;\ny := 1;\n");
        _box.Write("a.tri", "x := 2;\ny := 1;\n");
        _box.Write("b.tri", "x := 3;\ny := 1;\n");
        _box.Write("c.tri", "x := 1;\ny := 4;\n");
        Outcome conflict = _box.Triab("merge", "base.tri", "a.tri", "b.tri", "-o", "a.tri");
        Assert.Equal((1, "x := 2;\ny := 1;\n"), (conflict.Status, _box.Read("a.tri")));
        Assert.Contains("b.tri:1: x := 3;", conflict.Output);
        Assert.Equal(0, _box.Triab("merge", "base.tri", "a.tri", "c.tri", "-o", "a.tri").Status);
        Assert.Equal("x := 2;\ny := 4;\n", _box.Read("a.tri"));
    }

    [Theory]
    [InlineData("slice p.tri --line 9", "nearest line with some is 1")]
    [InlineData("diff p.tri .", "two files or two directories")]
    [InlineData("diff p.tri p.tri --observe q", "Did you mean 'p'")]
    [InlineData("merge p.tri p.tri p.tri", "uses the heap")]
    [InlineData("merge p.c p.c p.c", "scalar .tri programs only")]
    [InlineData("dump p.tri --set x=1", "--show prg")]
    public void BadInputIsExplained(string command, string message)
    {
        _box.Write("p.tri", "p := alloc();");
        Outcome outcome = _box.Triab(command.Split(' '));
        Assert.Equal(2, outcome.Status);
        Assert.Contains(message, outcome.Error);
    }
}
