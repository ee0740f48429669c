using System.Text.RegularExpressions;
using Triab.Formats.Tri;
using Triab.Ir.Interpreter;
using Triab.Tests;
using Triab.Workspace;

namespace Triab.Ir.Tests.Interpreter;

public class MachineTests
{
    private static readonly Loader Loader = new(new LoadOptions(), default);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RunsMatchComments(bool afterPasses)
    {
        string path = Repository.PathOf("tests/Triab.Ir.Tests/Interpreter/runs.c");
        Module module = afterPasses ? Loader.Load(path) : Loader.Read(path);
        Assert.All(Regex.Matches(File.ReadAllText(path), @"int (\w+)\(void\) .* // expect: (.*)"), line =>
        {
            RunResult run = new Machine(module, new Host { StepLimit = 100_000 }).Run(Find(module, line.Groups[1].Value));
            string ending = run.Status == RunStatus.Faulted ? $"{run.Fault}" : $"{run.Status} {run.Value}".Trim();
            Assert.Equal(line.Groups[2].Value, run.Leaks.Count > 0 ? $"{ending} leaks {run.Leaks.Count}" : ending);
        });
    }

    [Theory]
    [InlineData("consensus.c", FaultKind.NullDereference, 10)]
    [InlineData("vector.c", FaultKind.UseAfterFree, 29)]
    public void TheExamplesFaultOnlyWhenTheHostIsUnkind(string name, FaultKind fault, int line)
    {
        Module module = Loader.Load(Repository.PathOf($"examples/logic/{name}"));
        RunResult kind = new Machine(module).Run(Find(module, "main"));
        Assert.Equal((RunStatus.Returned, 0L, 0), (kind.Status, kind.Value?.Bits ?? -1, kind.Leaks.Count));
        RunResult unkind = new Machine(module, new UnkindHost()).Run(Find(module, "main"));
        Assert.Equal((fault, line), (unkind.Fault, unkind.At.Location.Line));
    }

    [Fact]
    public void StartsFromAGivenHeapWithTheHostsAllocator()
    {
        Module module = TriReader.Read("proc main(p) { old := [p]; q := alloc(); content := [q]; [p] := q; }", "t.tri");
        var host = new UnkindHost();
        var machine = new Machine(module, host);
        machine.Memory.Store(machine.Memory.Allocate(8, address: 8).Address, IrType.Integer(64), 42);
        RunResult run = machine.Run(Find(module, "main"), 8);
        Assert.Equal([("p", 8), ("old", 42), ("q", 16), ("content", -1)], run.Variables);
        Assert.Equal(16, machine.Memory.Load(8, IrType.Integer(64)).Bits);
        Assert.Equal([8, 42, 16, -1, 16], host.Stored);
    }

    private static Function Find(Module module, string name) => module.Functions.Single(function => function.Name == name);

    private sealed class UnkindHost : Host
    {
        private int _allocations;

        public List<long> Stored { get; } = [];

        public override bool AllocationFails(Call call) => ++_allocations == 3;

        public override long? Place(long bytes) => _allocations == 0 ? 16 : null;

        public override void Fill(MemoryBlock block) => block.Bytes.Fill(0xff);

        public override ConcreteValue? CallUnknown(Memory memory, Call call, Function callee, IReadOnlyList<ConcreteValue> arguments) => 1;

        public override void Observe(Instruction instruction, ConcreteValue value) =>
            Stored.AddRange(instruction is Store ? [value.Bits] : []);
    }
}
