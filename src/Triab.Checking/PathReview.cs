using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Checking;

/// <summary>Questions about the branches on a path through one function.</summary>
public sealed class PathReview
{
    private const int LongestExit = 6;

    private readonly BlockOrder _order;
    private readonly Dictionary<Instruction, Block> _blocks = [];
    private readonly Dictionary<(Instruction Branch, int Target, bool Taken), HashSet<Block>> _arms = [];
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

    /// <summary>True if the way taken leads to the instruction and no other does, before the ways meet again.</summary>
    public bool Guards(Decision decision, Instruction instruction) =>
        decision.At is Terminator && _blocks.TryGetValue(instruction, out Block? block)
        && Arm(decision, taken: true).Contains(block) && !Arm(decision, taken: false).Contains(block);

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
        HashSet<Block> otherArm = Arm(decision, taken: false);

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

    /// <summary>The innermost loop that holds an instruction.</summary>
    public Loop? LoopOf(Instruction instruction)
    {
        int position = _blocks.TryGetValue(instruction, out Block? block) ? _order.PositionOf(block) : -1;
        for (int start = position; start >= 0; start--)
        {
            if (_order.LoopAt(start) is Loop loop && loop.Holds(position))
            {
                return loop;
            }
        }

        return null;
    }

    /// <summary>True if one way of the branch leaves a loop.</summary>
    public bool IsLoopTest(Decision decision) => LoopLeftBy(decision) is not null;

    /// <summary>True if the instruction lies in the loop that the branch can leave.</summary>
    public bool SharesLoop(Decision decision, Instruction instruction) =>
        LoopLeftBy(decision) is Loop loop && _blocks.TryGetValue(instruction, out Block? block) && loop.Holds(_order.PositionOf(block));

    /// <summary>True if the way taken leaves a loop that can also end at another branch, as a search does on a match.</summary>
    public bool LeavesLoopWithOtherExit(Decision decision)
    {
        if (LoopLeftBy(decision) is not Loop loop)
        {
            return false;
        }

        Block from = _blocks[decision.At];
        bool CanLeave(Block block) => block.Successors.Any(next => !loop.Holds(_order.PositionOf(next)));
        return _order.Blocks[loop.Start..loop.End].Any(block => block != from && CanLeave(block));
    }

    // The first test of `while (a && b)` leaves through a block that only joins it with the second.
    private static bool ShortCircuits(Block from, Block next) =>
        from.Terminator is Branch && next.Name.StartsWith("land.end", StringComparison.Ordinal);

    private Loop? LoopLeftBy(Decision decision)
    {
        if (decision.At is not Branch)
        {
            return null;
        }

        Block from = _blocks[decision.At];
        Loop? loop = LoopOf(decision.At);
        bool IsOutside(Block block) => !loop.Holds(_order.PositionOf(block));
        bool Leaves(Block next) => IsOutside(next) || (ShortCircuits(from, next) && next.Successors.Any(IsOutside));
        return loop is not null && from.Successors.Any(Leaves) ? loop : null;
    }

    /// <summary>The blocks between a branch and the place where its ways meet, on the way taken or on the others.</summary>
    private HashSet<Block> Arm(Decision decision, bool taken)
    {
        if (_arms.TryGetValue((decision.At, decision.Target, taken), out HashSet<Block>? arm))
        {
            return arm;
        }

        Block from = _blocks[decision.At];
        int meeting = _postDominators.ImmediateDominator(from.Index);

        // What a later round of an enclosing loop does is not this branch's doing.
        bool IsAhead(Block block) => block.Index != meeting && _order.PositionOf(block) > _order.PositionOf(from);

        arm = [.. from.Successors.Where(block => (block == from.Successors[decision.Target]) == taken && IsAhead(block))];
        var pending = new Stack<Block>(arm);
        while (pending.TryPop(out Block? block))
        {
            foreach (Block next in block.Successors.Where(next => IsAhead(next) && arm.Add(next)))
            {
                pending.Push(next);
            }
        }

        return _arms[(decision.At, decision.Target, taken)] = arm;
    }

    private static bool IsElse(Block block) =>
        block.Name.StartsWith("if.else", StringComparison.Ordinal) || block.Name.StartsWith("cond.false", StringComparison.Ordinal);
}
