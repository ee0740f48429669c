using System.Text.Json;
using Triab.Tests;

namespace Triab.Cli.Tests;

public sealed class ProofCommandTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("x := alloc(); free(x);", 0, "safe: ")]
    [InlineData("x := malloc(); free(x);", 1, "unsafe: null-dereference at line 1")]
    [InlineData("proc f() { f(); } proc main() { f(); }", 0, "safe: ")]
    [InlineData("n := 0; while n < 100000 { n := n + 1; } x := 7 / (n - 99999 - y * y);", 3, "unknown: line 1: ")]
    public void VerifyEndsWithItsVerdict(string program, int status, string verdict)
    {
        _sandbox.Write("a.tri", program);
        Outcome run = _sandbox.Triab("verify", "a.tri");
        Assert.Equal(status, run.Status);
        Assert.StartsWith(verdict, run.Output.TrimEnd().Split('\n')[^1]);
    }

    [Fact]
    public void AllGivesEachFunctionAVerdictAndKeepsThemInTheCache()
    {
        _sandbox.Write("src/a.c", """
            void other(void);
            int sum(int *a, int n) { int s = 0; while (n-- > 0) s += a[n]; return s; }
            int beyond(int i) { int a[2] = {0}; return a[i]; }
            void calls(void) { other(); }
            """);
        string[] command = ["verify", "--all", "src", "--cache-dir", "cache", "--format", "json"];
        Outcome run = _sandbox.Triab(command);
        Assert.Equal(1, run.Status);
        JsonElement[] functions = [.. JsonDocument.Parse(run.Output).RootElement.GetProperty("functions").EnumerateArray()];
        Assert.Equal(
            ["sum safe", "beyond unsafe", "calls unknown"],
            functions.Select(each => $"{each.GetProperty("name")} {each.GetProperty("verdict")}"));
        Assert.Equal("valid(a, 4 * n)", functions[0].GetProperty("preconditions")[0].GetString());
        Assert.Equal(run.Output, _sandbox.Triab(command).Output);

        _sandbox.Write("src/b.c", "void other(void) {}");
        Assert.Contains("3 of 4 functions proved safe (75%)", _sandbox.Triab(command[..^2]).Output);
        Assert.Contains("the limit on steps is reached", _sandbox.Triab([.. command, "--steps", "3"]).Output);
    }

    [Fact]
    public void OddsGivesEachPreconditionItsFigure()
    {
        _sandbox.Write("a.tri", "if n > 0 { x := malloc(); free(x); }");
        JsonElement odds = JsonDocument.Parse(_sandbox.Triab("odds", "a.tri", "--fail", "malloc=0.25", "--format", "json").Output)
            .RootElement;
        Assert.Equal("3/4", odds.GetProperty("ok").GetProperty("min").GetString());
        Assert.Equal("1", odds.GetProperty("ok").GetProperty("max").GetString());
        Assert.Equal(["n > 0", "n <= 0"], odds.GetProperty("cases").EnumerateArray().Select(each => $"{each.GetProperty("precondition")}"));
    }

    [Theory]
    [InlineData("a rate from 0 to 1", "odds", "--fail", "malloc=2")]
    [InlineData("did you mean 'malloc'", "odds", "--fail", "maloc=0.1")]
    [InlineData("--steps takes a number", "verify", "--steps", "0")]
    [InlineData("goes with --all", "verify", "-p", ".")]
    [InlineData("such as 'main'", "verify", "--entry", "mian")]
    [InlineData("has no meaning with --effects det", "summarize", "--effects", "det")]
    public void BadOptionsSayWhatToDo(string message, string command, string option, string value)
    {
        _sandbox.Write("a.tri", "x := malloc();");
        Outcome run = _sandbox.Triab(command, "a.tri", option, value);
        Assert.Equal(2, run.Status);
        Assert.Contains(message, run.Error);
    }

    [Theory]
    [InlineData("verify examples/logic/reverse.c --entry reverse")]
    [InlineData("odds examples/logic/consensus.c --function vote --fail malloc=0.01")]
    public void TheManualShowsRealOutput(string command)
    {
        Outcome run = _sandbox.Triab([.. command.Split(' ').Select(word => word.Contains('/') ? Repository.PathOf(word) : word)]);
        Assert.Contains($"$ triab {command}\n{run.Output}```", File.ReadAllText(Repository.PathOf("docs/logic.md")));
    }
}
