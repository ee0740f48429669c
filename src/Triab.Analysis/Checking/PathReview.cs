using Triab.Analysis.Heaps;
using Triab.Analysis.Programs;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Analysis.Checking;

/// <summary>Questions about the branches on a path through one function.</summary>
internal sealed class PathReview
{
    private const int LongestExit = 6;

    private readonly BlockOrder _order;
    private readonly Dictionary<Instruction, Block> _blocks = [];
    private readonly DominatorTree _postDominators;

    public PathReview(Function function)
    {
        _order = new BlockOrder(function);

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

    public Block BlockOf(Instruction instruction) => _blocks[instruction];

    /// <summary>True if the other way out of a branch could have avoided the instruction.</summary>
    public bool Guards(Decision decision, Instruction instruction) =>
        decision.At is Terminator && _blocks.TryGetValue(instruction, out Block? block)
        && !_postDominators.Dominates(block.Index, _blocks[decision.At].Index);

    /// <summary>
    /// True if the branch picks out the code that holds the instruction, as an <c>if</c> round it or a <c>case</c> does.
    /// A test whose other arm only cleans up and leaves does not: the code after it is the function's normal course.
    /// </summary>
    public bool Selects(Decision decision, Instruction instruction)
    {
        if (!Guards(decision, instruction))
        {
            return false;
        }

        Block from = _blocks[decision.At];
        Block taken = from.Successors[decision.Target];
        int meeting = _postDominators.ImmediateDominator(from.Index);
        HashSet<Block> otherArm = [.. from.Successors.Where(block => block != taken && block.Index != meeting)];
        var pending = new Stack<Block>(otherArm);
        while (pending.TryPop(out Block? block))
        {
            foreach (Block next in block.Successors.Where(next => next.Index != meeting && next != from && otherArm.Add(next)))
            {
                pending.Push(next);
            }
        }

        if (otherArm.Contains(_blocks[instruction]))
        {
            return false;
        }

        // After `if (failed) { ...; return; }` comes a block that the other arm could have fallen into, but does not.
        bool leaves = decision.At is Branch && otherArm.Count is > 0 and <= LongestExit && !IsElse(taken)
            && !IsElse(from.Successors[1 - decision.Target]);
        return !leaves;
    }

    /// <summary>True if the branch leaves a loop before its first round.</summary>
    public bool SkipsLoop(Decision decision, SinglePath path)
    {
        if (decision.At is not Branch)
        {
            return false;
        }

        Block header = _blocks[decision.At];
        int position = _order.PositionOf(header);
        return _order.LoopAt(position) is Loop loop && !loop.Holds(_order.PositionOf(header.Successors[decision.Target]))
            && !path.Steps.Exists(step => step is Decision earlier && earlier.At == decision.At && earlier.Time < decision.Time);
    }

    private static bool IsElse(Block block) =>
        block.Name.StartsWith("if.else", StringComparison.Ordinal) || block.Name.StartsWith("cond.false", StringComparison.Ordinal);
}
