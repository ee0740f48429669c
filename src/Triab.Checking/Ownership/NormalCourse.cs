using Triab.Graphs;
using Triab.Ir;

namespace Triab.Checking.Ownership;

/// <summary>The ways through a function that take no early exit: no <c>if</c> whose body ends in a jump or a return.</summary>
public sealed class NormalCourse(Function function)
{
    private readonly DominatorTree _dominators = new ControlFlowGraph(function).Dominators();

    public IEnumerable<Block> After(Block block) =>
        block.Terminator is AfterCall ? [block.Successors[0]] : block.Successors.Where(next => !IsEarlyExit(next));

    /// <summary>True if the way from a block to the function's end gives a result that usually means failure.</summary>
    public bool Fails(Block from)
    {
        Block block = from;
        for (int steps = 0; steps < function.Blocks.Count && block.Terminator is not Return; steps++)
        {
            if (block.Body.FindLast(each => each is Copy { Variable: null } && each.Type == function.ReturnType) is Copy result)
            {
                return IsFailure(result.Source);
            }

            block = After(block).LastOrDefault() ?? block;
        }

        return block.Terminator is Return { Result: Value value } && IsFailure(value);
    }

    private static bool IsFailure(Value result) => result is Constant constant
        && (constant.Value < 0 || (constant.Value == 0 && result.Type is { Kind: TypeKind.Pointer } or { Bits: 1 }));

    private static bool IsNamed(Block block, string kind) => block.Name.StartsWith(kind, StringComparison.Ordinal);

    // Clang names the body of an `if` and the statement after it. A body that leaves is no predecessor of that statement.
    private bool IsEarlyExit(Block arm) => IsNamed(arm, "if.then")
        && arm.Predecessors.SelectMany(test => test.Successors).FirstOrDefault(next => IsNamed(next, "if.end")) is Block after
        && !after.Predecessors.Exists(earlier => _dominators.Dominates(arm.Index, earlier.Index));
}
