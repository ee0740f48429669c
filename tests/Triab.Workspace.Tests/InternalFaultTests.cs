using Triab.Ir;
using Triab.Tests;

namespace Triab.Workspace.Tests;

public sealed class InternalFaultTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Dictionary<string, string> _stacks = [];
    private readonly Loader _loader = new(new LoadOptions { Threads = 1 }, default);

    public InternalFaultTests() => InternalFaults.Contained += Keep;

    public void Dispose()
    {
        InternalFaults.Contained -= Keep;
        _scratch.Dispose();
    }

    [Fact]
    public void AFaultThatCostsAFileShowsItsStackButBadInputHasNone()
    {
        string[] paths = [_scratch.Write("a.tri", ""), _scratch.Write("b.tri", "")];
        LoadedProgram program = _loader.LoadEach(
            _loader.Plan(paths), progress: null, index => throw (index == 0 ? new InvalidCastException() : new InputException("bad")));

        Assert.Equal(2, program.Failures.Count);
        Assert.Contains(nameof(AFaultThatCostsAFileShowsItsStackButBadInputHasNone), _stacks[paths[0]]);
        Assert.DoesNotContain(paths[1], _stacks.Keys);
    }

    [Fact]
    public void AFaultThatCostsAFunctionShowsItsStack()
    {
        Function function = _loader.Read(_scratch.Write("a.tri", "proc lost() { x := 1; }")).Functions.Single(each => each.Name == "lost");
        FaultBarrier.Run(function, "testing", () => throw new InvalidCastException());
        Assert.Contains(nameof(AFaultThatCostsAFunctionShowsItsStack), _stacks["lost"]);
    }

    private void Keep(string subject, Exception fault)
    {
        lock (_stacks)
        {
            _stacks[subject] = fault.StackTrace;
        }
    }
}
