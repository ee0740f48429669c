using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Optimizer.Promotion;

/// <summary>Orders a function's own <c>llvm.stacksave</c> and <c>llvm.stackrestore</c> calls, taken as allocations and releases.</summary>
public static class SavedStacks
{
    public static bool IsSave(Call call) => LibraryCalls.NameOf(call).StartsWith("llvm.stacksave", StringComparison.Ordinal);

    public static bool IsRestore(Call call) => LibraryCalls.NameOf(call).StartsWith("llvm.stackrestore", StringComparison.Ordinal);

    /// <summary>Gives a plan, or an obstacle. LLVM lets one restore stand for several, so a broken contract is no error here.</summary>
    /// <param name="function">In SSA form.</param>
    public static (StackPlan? Plan, Obstacle? Obstacle) Order(Function function)
    {
        Call[] calls = [.. function.Blocks.SelectMany(block => block.Body).OfType<Call>()];
        if (calls.FirstOrDefault(LibraryCalls.ReturnsTwice) is { } twice)
        {
            return (null, new Obstacle("the function makes a call that can return twice", twice));
        }

        var releases = new Dictionary<Call, Call>();
        foreach (Call restore in calls.Where(IsRestore))
        {
            if (restore.Arguments is not [Value token] || UseIndex.Original(token) is not Call save || !IsSave(save))
            {
                return (null, new Obstacle("a restore does not name one save", restore));
            }

            releases[restore] = save;
        }

        var graph = new ControlFlowGraph(function);
        return StackPlan.TryMake(function, graph, [.. calls.Where(IsSave)], releases, "restored", out StackPlan? plan, out var refusal)
            ? (plan, null)
            : (null, refusal.Obstacle with { Reason = "for one save, " + refusal.Obstacle.Reason });
    }
}
