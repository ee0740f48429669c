using Triab.Graphs;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// The blocks that lie on every way from another to a function's return. A block that aborts is no way out, so a failed assertion
/// does not make the rest of the function conditional.
/// </summary>
public sealed class PostDominators
{
    private readonly Function _function;
    private readonly DominatorTree _tree;
    private readonly int _exit;

    public PostDominators(Function function)
    {
        _function = function;
        _exit = function.Blocks.Count;
        List<(int From, int To)> reversed = [];
        foreach (Block block in function.Blocks)
        {
            reversed.AddRange(block.Successors.Select(successor => (successor.Index, block.Index)));
            if (block.Terminator is Return)
            {
                reversed.Add((_exit, block.Index));
            }
        }

        _tree = new DominatorTree(new Digraph(_exit + 1, reversed), _exit);
    }

    /// <summary>Where the ways of a block's branch meet again. Null if they never do.</summary>
    public Block? MeetingOf(Block branch) =>
        _tree.ImmediateDominator(branch.Index) is >= 0 and int meeting && meeting != _exit ? _function.Blocks[meeting] : null;

    public bool AlwaysLeadsTo(Block first, Block second) => _tree.Dominates(second.Index, first.Index);
}
