using Triab.Graphs;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

internal static class ControlDependence
{
    /// <summary>For each block, the blocks whose branch decides whether it runs.</summary>
    public static List<Block>[] Of(Function function, StrongComponents components)
    {
        int exit = function.Blocks.Count;
        List<(int From, int To)> reversed = [];
        bool[] isLeft = new bool[components.Count];
        foreach (Block block in function.Blocks)
        {
            reversed.AddRange(block.Successors.Select(target => (target.Index, block.Index)));
            int component = components.ComponentOf(block.Index);
            isLeft[component] |= block.Successors.Any(target => components.ComponentOf(target.Index) != component);
        }

        // Returns lead to the exit, and so does the last block of each loop that never ends.
        reversed.AddRange(Enumerable.Range(0, components.Count).Where(each => !isLeft[each])
            .Select(each => (exit, components.Members(each)[^1])));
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
