namespace Triab.Cli.Tests;

public sealed class FrameTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void VersionIsPrinted()
    {
        Outcome outcome = _sandbox.Triab("--version");
        Assert.Equal(0, outcome.Status);
        Assert.Matches(@"^\d+\.\d+\.\d+\n$", outcome.Output);
    }

    [Theory]
    [InlineData("check --help")]
    [InlineData("help check")]
    public void HelpHasExamples(string arguments)
    {
        Outcome outcome = _sandbox.Triab(arguments.Split(' '));
        Assert.Equal(0, outcome.Status);
        Assert.Contains("Examples:\n  triab check src -- -Iinclude", outcome.Output);
    }

    [Fact]
    public void FullStandardOutputIsAnError()
    {
        Outcome outcome = _sandbox.Shell("$TRIAB --help >/dev/full");
        Assert.Equal(2, outcome.Status);
        Assert.StartsWith("triab: error: cannot write to standard output: No space left on device.", outcome.Error);
    }

    [Fact]
    public void ClosedPipeIsAnError()
    {
        Outcome outcome = _sandbox.Shell("exec 3> >(true); wait $!; $TRIAB --help >&3");
        Assert.Equal(2, outcome.Status);
        Assert.StartsWith("triab: error: standard output was closed", outcome.Error);
    }
}
