using System.Diagnostics.CodeAnalysis;
using Triab.Graphs;
using Triab.Graphs.Nesting;
using Triab.Ir;

namespace Triab.Optimizer.Promotion;

/// <summary>Why something is left alone.</summary>
/// <param name="At">The instruction that stands in the way, if one does.</param>
/// <param name="Branches">The branches taken on the way there, where it depends on a path.</param>
public sealed record Obstacle(string Reason, Instruction? At = null, IReadOnlyList<Terminator>? Branches = null);

/// <summary>The order in which a function releases its stack allocations.</summary>
public sealed class StackPlan
{
    private readonly List<Call>[] _sites;

    private StackPlan(IReadOnlyList<Call> allocations, List<Call>[] sites, StackProgram program, StackRepair repair)
    {
        Allocations = allocations;
        _sites = sites;
        Program = program;
        Repair = repair;
    }

    /// <summary>The call that makes each allocation of <see cref="Program"/>.</summary>
    public IReadOnlyList<Call> Allocations { get; }

    /// <summary>Its blocks are numbered like the function's.</summary>
    public StackProgram Program { get; }

    public StackRepair Repair { get; }

    public Call SiteOf(int block, int index) => _sites[block][index];

    /// <summary>Each original release, with the allocations to release in its place, in order.</summary>
    public IEnumerable<(Call Site, int Allocation, IReadOnlyList<int> Released)> Releases()
    {
        ILookup<(int, int), StackEdit> edits = Repair.Edits.ToLookup(edit => (edit.Block, edit.Index));
        for (int block = 0; block < _sites.Length; block++)
        {
            for (int index = 0; index < _sites[block].Count; index++)
            {
                if (Program.Operations(block)[index] is (int allocation, Allocates: false))
                {
                    StackEdit[] here = [.. edits[(block, index)]];
                    int[] released = here is [{ Inserts: false }] ? [] : [allocation, .. here.Select(edit => edit.Allocation)];
                    yield return (_sites[block][index], allocation, released);
                }
            }
        }
    }

    /// <summary>Orders the releases, or finds an allocation that is not released exactly once on some path.</summary>
    /// <param name="releases">The allocation that each releasing call ends.</param>
    /// <param name="verb">What releasing is called in messages, as a participle.</param>
    /// <remarks>Only a return is an exit. An exception that leaves the function takes the whole frame with it, like a trap.</remarks>
    internal static bool TryMake(
        Function function, IGraph graph, IReadOnlyList<Call> allocations, Dictionary<Call, Call> releases, string verb,
        [NotNullWhen(true)] out StackPlan? plan, out (Call Allocation, Obstacle Obstacle) refusal)
    {
        var program = new StackProgram(graph, ControlFlowGraph.Entry);
        Dictionary<Call, int> numbers = allocations.ToDictionary(call => call, _ => program.NewAllocation());
        List<Call>[] sites = [.. function.Blocks.Select(_ => new List<Call>())];
        foreach (Block block in function.Blocks)
        {
            foreach (Call call in block.Body.OfType<Call>())
            {
                if (numbers.TryGetValue(call, out int number))
                {
                    program.Allocate(block.Index, number);
                    sites[block.Index].Add(call);
                }
                else if (releases.TryGetValue(call, out Call? made) && numbers.TryGetValue(made, out number))
                {
                    program.Deallocate(block.Index, number);
                    sites[block.Index].Add(call);
                }
            }

            if (block.Terminator is Return)
            {
                program.MarkExit(block.Index);
            }
        }

        if (StackNesting.TryRepair(program, out StackRepair? repair, out StackViolation? violation))
        {
            (plan, refusal) = (new StackPlan(allocations, sites, program, repair), default);
            return true;
        }

        int last = violation.Path[^1];
        Terminator[] path =
            [.. violation.Path.SkipLast(1).Select(block => function.Blocks[block].Terminator).Where(step => step.Targets.Length > 1)];
        Obstacle obstacle = violation.Fault switch
        {
            StackFault.OpenAtExit => new($"it is not {verb} on a path that returns", function.Blocks[last].Terminator, path),
            StackFault.AllocatedWhileOpen => new($"a loop comes round to it before it is {verb}", sites[last][violation.Index], path),
            _ => new($"it may be {verb} twice", sites[last][violation.Index], path),
        };
        (plan, refusal) = (null, (allocations[violation.Allocation], obstacle));
        return false;
    }
}
