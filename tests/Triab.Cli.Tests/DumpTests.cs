using System.Text.Json;

namespace Triab.Cli.Tests;

public sealed class DumpTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public DumpTests() =>
        _sandbox.Write("pick.c", "int pick(int c) {\n  int x = 1;\n  if (c) x = 2;\n  return x;\n}\nvoid other(void) {}\n");

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void LocalsAreSlotsAsReadAndValuesInSsaForm()
    {
        Outcome read = _sandbox.Triab("dump", "pick.c", "--show", "ir");
        Outcome prepared = _sandbox.Triab("dump", "pick.c", "--show", "ssa");
        Assert.Equal((0, 0), (read.Status, prepared.Status));
        Assert.Contains("stack_slot 1 * 4 (x)", read.Output);
        Assert.Matches(@"phi b0: v\d, b1: v\d \(x\) +; 4:", prepared.Output);
        Assert.DoesNotContain("stack_slot", prepared.Output);
    }

    [Fact]
    public void JsonAndDotShowTheEdgesOfTheChosenFunction()
    {
        using var json = JsonDocument.Parse(_sandbox.Triab("dump", "pick.c", "--function", "pick", "--format", "json").Output);
        JsonElement entry = Assert.Single(json.RootElement.GetProperty("functions").EnumerateArray()).GetProperty("blocks")[0];
        Assert.Equal(["b1", "b2"], entry.GetProperty("successors").EnumerateArray().Select(target => target.GetString()));
        Assert.Contains("f0b1 -> f0b2;", _sandbox.Triab("dump", "pick.c", "--format", "dot").Output);
    }

    [Fact]
    public void BadInputIsNamed()
    {
        _sandbox.Write("bad.ll", "define void @f() {\n  %x = frobnicate\n}\n");
        Outcome malformed = _sandbox.Triab("dump", "bad.ll");
        Outcome misspelt = _sandbox.Triab("dump", "pick.c", "--function", "pik");
        Assert.Equal((2, 2), (malformed.Status, misspelt.Status));
        Assert.Contains("bad.ll:2:8: malformed LLVM IR", malformed.Error);
        Assert.Contains("Did you mean 'pick'?", misspelt.Error);
    }
}
