using System.Diagnostics;
using Triab.Tests;

namespace Triab.Cli.Tests;

/// <summary>Runs <c>./triab</c> in a small checkout, with a stand-in for <c>dotnet</c> that "builds" by copying a script.</summary>
public sealed class LauncherTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public LauncherTests()
    {
        _sandbox.Write("check out/scripts/packages.sh", File.ReadAllText(Repository.PathOf("scripts/packages.sh")));
        _sandbox.Write("check out/global.json", "");
        _sandbox.Write("check out/Directory.Build.props", "");
        _sandbox.WriteScript("check out/src/program", "echo \"first $# $PWD\"; exit 3");
        File.Copy(Repository.PathOf("triab"), _sandbox.PathOf("check out/triab"));
        _sandbox.WriteScript("bin/dotnet", """
            [ "$1" = --list-sdks ] && echo 10.0.100 && exit
            echo built >>../builds
            sleep 0.3
            mkdir "$4" && cp src/program "$4/triab"
            """);
        File.CreateSymbolicLink(_sandbox.PathOf("bin/triab"), "../check out/triab");
        _sandbox.Variables["PATH"] = $"{_sandbox.PathOf("bin")}:{Environment.GetEnvironmentVariable("PATH")}";
        _sandbox.Variables["TRIAB_BUILD"] = "jit";
    }

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void TwoStartsAtOnceBuildOnceAndAChangeBuildsAgain()
    {
        Process[] runs = [Start(), Start()];
        Assert.All(runs.Select(Sandbox.Finish), outcome =>
            Assert.Equal((3, $"first 2 {_sandbox.Root}\n"), (outcome.Status, outcome.Output)));
        Assert.Equal("", Sandbox.Finish(Start()).Error);
        Assert.Equal("built\n", _sandbox.Read("builds"));

        _sandbox.WriteScript("check out/src/program", "echo second");
        Assert.Equal("second\n", Sandbox.Finish(Start()).Output);
    }

    [Fact]
    public void AFailedBuildNeverRunsTheOldProgram()
    {
        Sandbox.Finish(Start());
        File.Delete(_sandbox.PathOf("check out/src/program"));
        Outcome outcome = Sandbox.Finish(Start());
        Assert.Equal((2, ""), (outcome.Status, outcome.Output));
        Assert.Contains("the build failed", outcome.Error);
    }

    private Process Start() => _sandbox.Start(_sandbox.PathOf("bin/triab"), "two words", "");
}
