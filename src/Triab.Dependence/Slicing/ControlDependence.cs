using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

internal static class ControlDependence
{
    /// <summary>For each block, the blocks whose branch decides whether it runs.</summary>
    public static List<Block>[] Of(Function function, BlockOrder order)
    {
        int exit = function.Blocks.Count;
        List<(int From, int To)> reversed =
            [.. function.Blocks.SelectMany(block => block.Successors.Select(target => (target.Index, block.Index)))];

        // Returns lead to the exit, and so does the last block of each loop that never ends.
        bool IsEndless(Loop loop) => order.BlocksOf(loop).SelectMany(block => block.Successors).Select(order.PositionOf).All(loop.Holds);
        reversed.AddRange(function.Blocks.Where(block => block.Successors is []).Select(block => (exit, block.Index)));
        reversed.AddRange(order.Loops.Where(IsEndless).Select(loop => (exit, order.BlocksOf(loop).Max(block => block.Index))));
        var postDominators = new DominatorTree(new Digraph(exit + 1, reversed), exit);
        List<Block>[] controllers = [.. function.Blocks.Select(_ => new List<Block>())];
        foreach (Block branch in function.Blocks.Where(block => block.Successors.Length > 1))
        {
            int join = postDominators.ImmediateDominator(branch.Index);
            foreach (Block target in branch.Successors)
            {
                int at = target.Index;
                while (at != join && controllers[at].LastOrDefault() != branch)
                {
                    controllers[at].Add(branch);
                    at = postDominators.ImmediateDominator(at);
                }
            }
        }

        return controllers;
    }
}
