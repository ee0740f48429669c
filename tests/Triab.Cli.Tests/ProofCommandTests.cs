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
    [InlineData("proc f() { f(); } proc main() { f(); }", 3, "unknown: line 1: the recursion of `f`")]
    public void VerifyEndsWithItsVerdict(string program, int status, string verdict)
    {
        _sandbox.Write("a.tri", program);
        Outcome run = _sandbox.Triab("verify", "a.tri");
        Assert.Equal(status, run.Status);
        Assert.StartsWith(verdict, run.Output.TrimEnd().Split('\n')[^1]);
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
