using Triab.Analysis.Heaps;
using Triab.Graphs;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Analysis.Checking;

/// <summary>Questions about the branches on a path through one function.</summary>
internal sealed class PathReview
{
    private readonly Dictionary<Instruction, Block> _blocks = [];
    private readonly DominatorTree _postDominators;

    public PathReview(Function function)
    {
        // A block that aborts is no way out, so a failed assertion does not make the rest of the function conditional.
        int exit = function.Blocks.Count;
        List<(int From, int To)> reversed = [];
        foreach (Block block in function.Blocks)
        {
            reversed.AddRange(block.Successors.Select(successor => (successor.Index, block.Index)));
            if (block.Terminator is Return)
            {
                reversed.Add((exit, block.Index));
            }

            foreach (Instruction instruction in block.Instructions)
            {
                _blocks[instruction] = block;
            }
        }

        _postDominators = new DominatorTree(new Digraph(exit + 1, reversed), exit);
    }

    /// <summary>True if the other way out of a branch could have avoided the instruction.</summary>
    public bool Guards(Decision decision, Instruction instruction) =>
        decision.At is Terminator && _blocks.TryGetValue(instruction, out Block? block)
        && !_postDominators.Dominates(block.Index, _blocks[decision.At].Index);

    /// <summary>
    /// True if the path takes one source condition both ways, where only what unknown code may have written tells the two apart.
    /// Such code seldom changes a flag between two tests of it.
    /// </summary>
    public static bool ContradictsItself(SinglePath path)
    {
        var seen = new Dictionary<string, Decision>(StringComparer.Ordinal);
        foreach (Decision decision in path.Steps.OfType<Decision>())
        {
            if (decision.At is not Branch branch || SourceNames.DescribeCondition(branch.Condition, decision.Target == 0) is not string text)
            {
                continue;
            }

            if (SourceNames.DescribeCondition(branch.Condition, decision.Target != 0) is string opposite
                && seen.TryGetValue(opposite, out Decision? earlier) && earlier.At != branch && ReadsUnknownMemory(decision.Condition)
                && !text.Contains('…', StringComparison.Ordinal))
            {
                return true;
            }

            seen[text] = decision;
        }

        return false;
    }

    private static bool ReadsUnknownMemory(Term condition)
    {
        List<Term> leaves = [];
        condition.CollectLeaves(leaves);
        return leaves.Exists(leaf => leaf is Content && (leaf.Sources & (Sources.Unknown | Sources.Forgotten)) != 0);
    }
}
