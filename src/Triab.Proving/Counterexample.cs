using Triab.Engine;
using Triab.Facts.Library;
using Triab.Findings;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Proving.Paths;

namespace Triab.Proving;

public sealed record RunStep(SourceLocation Location, string Message);

/// <summary>A run of the concrete interpreter that ends in a fault or a leak.</summary>
/// <param name="Fault">The name of the rule that it breaks.</param>
/// <param name="Arguments">What holds when the entry is called.</param>
/// <param name="Values">What <c>__VERIFIER_nondet_*</c> and the like return, in order.</param>
/// <param name="Path">Its last step is the fault.</param>
public sealed record Counterexample(string Fault, IReadOnlyList<string> Arguments, IReadOnlyList<long> Values, IReadOnlyList<RunStep> Path)
{
    internal static Counterexample Of(RunResult run, ReplayHost host, string[] arguments)
    {
        List<RunStep> path = [];
        foreach ((Instruction at, long value) in host.Trace.Where(step => step.At.Location.IsKnown))
        {
            if (Describe(at, value, host) is string message)
            {
                path.Add(new RunStep(at.Location, message));
            }
        }

        (string fault, string last) = run.Status == RunStatus.Faulted ? Describe(run.Fault, run.At!) : DescribeLeak(run.Leaks);
        path.Add(new RunStep(run.At!.Location, last));
        long[] values = [.. host.Trace.Where(step => step.At is Call call && host.Readings.Contains(call)).Select(step => step.Value)];
        return new(fault, arguments, values, path);
    }

    private static string Quoted(string? text, string otherwise) => text is null ? otherwise : $"`{text}`";

    private static string? Describe(Instruction at, long value, ReplayHost host) => at switch
    {
        Branch branch => SourceNames.DescribeCondition(branch.Condition, value != 0) is string holds ? $"`{holds}` holds" : null,
        Switch choice => $"{Quoted(SourceNames.Describe(choice.Selector), "the value")} is {value}",
        Choice { IsAllocation: true } => value == 0 ? "`malloc` fails" : null,
        Choice => $"the {(value == 0 ? "second" : "first")} branch is chosen",
        Call call when host.Readings.Contains(call) => $"`{call.Target?.SourceName}` returns {value}",
        Call { Target: { IsDefined: false } callee } when LibraryTable.Find(callee) is { IsExact: true, CanRunOutOfMemory: true } =>
            $"`{callee.Name}` {(value == 0 ? "fails" : "allocates a block")}",
        Call { Target: { IsDefined: false, SourceName: "free" }, Arguments: [Value pointer] } =>
            $"{Quoted(SourceNames.Describe(pointer), "a block")} is freed",
        _ => null,
    };

    private static (string Fault, string Message) DescribeLeak(IReadOnlyList<MemoryBlock> lost)
    {
        string first = $"the block from line {lost[0].Origin!.Location.Line}";
        return (Rule.MemoryLeak.Name(), lost.Count == 1 ? $"{first} is lost" : $"{first} and {lost.Count - 1} more are lost");
    }

    private static (string Fault, string Message) Describe(FaultKind kind, Instruction at)
    {
        string access = at switch
        {
            Load load => $"{Quoted(SourceNames.DescribeTarget(load.Address, load.Type.Bytes), "memory")} is read",
            Store store => $"{Quoted(SourceNames.DescribeTarget(store.Address, store.Stored.Type.Bytes), "memory")} is written",
            Call { Target.SourceName: "free" or "realloc", Arguments: [Value pointer, ..] } =>
                $"{Quoted(SourceNames.Describe(pointer), "a pointer")} is freed",
            Call { Target: Function callee } =>
                $"`{callee.SourceName.Replace("llvm.", "", StringComparison.Ordinal).Split('.')[0]}` uses memory",
            _ => "a value is used",
        };
        return kind switch
        {
            FaultKind.NullDereference => (Rule.NullDereference.Name(), $"{access} through a null pointer"),
            FaultKind.UseAfterFree => (Rule.UseAfterFree.Name(), $"{access} after its block was freed"),
            FaultKind.UseAfterScope => (Rule.UseAfterScope.Name(), $"{access} after its scope ended"),
            FaultKind.DoubleFree => (Rule.DoubleFree.Name(), $"{access} a second time"),
            FaultKind.InvalidFree => (Rule.InvalidFree.Name(), $"{access}, but is not the start of a heap block"),
            FaultKind.OutOfBounds => (Rule.OutOfBounds.Name(), $"{access} outside its block"),
            FaultKind.InvalidAddress => ("invalid-address", $"{access} at an address that is in no block"),
            FaultKind.WriteToConstant => ("invalid-address", $"{access}, but is a constant"),
            FaultKind.UninitializedRead => (Rule.UninitializedRead.Name(), $"{access}, which depends on an uninitialised value"),
            FaultKind.DivisionByZero => (ExactArithmetic.DivisionByZero, "the divisor is zero"),
            FaultKind.ReachedUnreachable => ("unreachable", "a point marked as unreachable is reached"),
            _ => (Rule.Error.Name(), "`error()` is reached"),
        };
    }
}
