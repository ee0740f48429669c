using System.Text.RegularExpressions;
using Triab.Tests;

namespace Triab.Cli.Tests;

/// <summary>Each C file under Traces has its findings in a text file beside it, without columns and quoted source.</summary>
public sealed partial class TraceTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("leaks", "clang-22")]
    [InlineData("leaks", "clang-14")]
    [InlineData("values", "clang-22")]
    [InlineData("values", "clang-14")]
    public void ATraceShowsWhatDecidesAndNothingElse(string name, string clang)
    {
        string stem = Repository.PathOf($"tests/Triab.Cli.Tests/Traces/{name}");
        File.Copy($"{stem}.c", _sandbox.PathOf($"{name}.c"));
        string cold = _sandbox.Triab("check", $"{name}.c", "--clang", clang).Output;

        Assert.Equal(File.ReadAllText($"{stem}.txt"), Incidental().Replace(cold, ""));
        Assert.Equal(cold, _sandbox.Triab("check", $"{name}.c", "--clang", clang).Output);
    }

    [GeneratedRegex(@"^ *\d* *\|.*\n|(?<=\.c:\d+):\d+", RegexOptions.Multiline)]
    private static partial Regex Incidental();
}
