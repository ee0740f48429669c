using System.Text.Json;
using Triab.Tests;

namespace Triab.Cli.Tests;

public sealed class LogicCommandTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void RunGivesExactTotals()
    {
        Outcome run = _sandbox.Triab("run", Repository.PathOf("examples/tri/consensus.tri"), "--format", "json");
        Assert.Equal(1, run.Status);
        Assert.Equal("970299/1000000", JsonDocument.Parse(run.Output).RootElement.GetProperty("totals").GetProperty("ok").GetString());
    }

    [Fact]
    public void RunNeedsEveryInputAndNoOther()
    {
        _sandbox.Write("double.tri", "y := 2 * x;");
        Assert.Equal(new Outcome(0, "ok: x = -3, y = -6\n1 outcome (det)\n", ""), _sandbox.Triab("run", "double.tri", "--set", "x=-3"));
        Assert.Contains("double.tri:1:10: 'x' is an input and has no value", _sandbox.Triab("run", "double.tri").Error);
        Assert.Contains("'y' is not an input of main", _sandbox.Triab("run", "double.tri", "--set", "y=1").Error);
    }

    [Fact]
    public void SolveAnswersTheFilesThatItCanRead()
    {
        _sandbox.Write("valid.smt2", File.ReadAllText(Repository.PathOf("examples/logic/append.smt2")));
        _sandbox.Write("other.smt2", "(push 1) (check-sat)");
        Assert.Equal(new Outcome(0, "unsat\n", ""), _sandbox.Triab("solve", "valid.smt2"));
        Assert.Equal(3, _sandbox.Triab("solve", "other.smt2").Status);
        Outcome all = _sandbox.Triab("solve", "absent.smt2", "other.smt2", "valid.smt2");
        Assert.Equal((2, "absent.smt2: error\nother.smt2: unknown\nvalid.smt2: unsat\n"), (all.Status, all.Output));
    }
}
