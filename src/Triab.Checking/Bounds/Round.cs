using Triab.Checking.Ranking;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Checking.Bounds;

/// <summary>The shortest way once round a loop that passes a block.</summary>
internal sealed class Round
{
    private const int LargestLoop = 120;

    private readonly HashSet<Instruction> _instructions;
    private readonly Dictionary<Phi, Value> _incoming = [];

    private Round(Loop loop, BlockOrder order, List<Block> blocks, Block passed)
    {
        (Loop, Blocks, Passed) = (loop, blocks, blocks.IndexOf(passed));
        _instructions = [.. order.BlocksOf(loop).SelectMany(block => block.Instructions)];
        for (int index = 1; index < blocks.Count; index++)
        {
            int edge = blocks[index].Predecessors.IndexOf(blocks[index - 1]);
            blocks[index].Phis.ForEach(phi => _incoming[phi] = phi.Operands[edge]);
        }
    }

    public Loop Loop { get; }

    /// <summary>From the header to the header.</summary>
    public List<Block> Blocks { get; }

    /// <summary>The index of the block that it passes.</summary>
    public int Passed { get; }

    /// <summary>All of the loop's, on this way or not.</summary>
    public IReadOnlySet<Instruction> Instructions => _instructions;

    /// <summary>Null outside loops, and where no way leads back to the header.</summary>
    public static Round? Through(Block block, BlockOrder order)
    {
        Loop loop = order.LoopOf(block);
        Block header = order.Blocks[loop.Start];
        if (loop.Depth == 0 || loop.End - loop.Start > LargestLoop
            || (block == header ? [header] : Extend([header], block, loop, order)) is not List<Block> first)
        {
            return null;
        }

        return Extend(first, header, loop, order) is List<Block> whole ? new Round(loop, order, whole, block) : null;
    }

    /// <summary>The value that a phi gets on this way. For one of the header, that is its value in the next round.</summary>
    public Value? Incoming(Phi phi) => _incoming.GetValueOrDefault(phi);

    public bool IsCarried(Phi phi) => Blocks[0].Phis.Contains(phi);

    /// <summary>What the round adds to a phi of the header; null if that is no constant.</summary>
    public long? StepOf(Phi carried) => Distance(Incoming(carried), value => value == carried);

    /// <summary>What a store on this way adds to the place that it writes, as <c>list->count++</c> does.</summary>
    public long? StepOf(Store store) => !Blocks.Exists(block => block.Body.Contains(store))
        ? null
        : Distance(store.Stored, value =>
            value is Load load && _instructions.Contains(load) && Operands.AreSpeltAlike(load.Address, store.Address));

    public bool Precedes(Instruction first, Instruction second) =>
        Blocks.SelectMany(block => block.Body).FirstOrDefault(each => each == first || each == second) == first;

    private long? Distance(Value? end, Predicate<Value> isStart)
    {
        long step = 0;
        for (Value? value = end; value is null || !isStart(value);)
        {
            (value, long added) = value switch
            {
                Phi joined when !IsCarried(joined) => (Incoming(joined), 0),
                Copy or Cast { Kind: CastKind.Reinterpret } => (((Instruction)value).Operands[0], 0),
                Offset { Strides.Count: 0 } moved => (moved.Base, moved.Bytes),
                Binary { Operator: BinaryOperator.Add, Right: Constant amount, Type.Bits: >= 32 } sum => (sum.Left, amount.Value),
                Binary { Operator: BinaryOperator.Subtract, Right: Constant amount, Type.Bits: >= 32 } rest => (rest.Left, -amount.Value),
                _ => (null, 0L),
            };
            step += added;
            if (value is null)
            {
                return null;
            }
        }

        return step;
    }

    private static List<Block>? Extend(List<Block> start, Block goal, Loop loop, BlockOrder order)
    {
        var ways = new Queue<List<Block>>([start]);
        HashSet<(Block, Block)> edges = [];
        while (ways.TryDequeue(out List<Block>? way))
        {
            foreach (Block next in NextBlocks(way).Where(next => loop.Holds(order.PositionOf(next)) && edges.Add((way[^1], next))))
            {
                if (next == goal)
                {
                    return [.. way, next];
                }

                if (!way.Contains(next))
                {
                    ways.Enqueue([.. way, next]);
                }
            }
        }

        return null;
    }

    // The end of `a && b`, and of a scope, branches on a phi that the way in has decided.
    private static Block[] NextBlocks(List<Block> way)
    {
        Block block = way[^1];
        if (way.Count < 2 || block.Terminator is not (Branch or Switch) || UseIndex.Original(block.Terminator.Operands[0]) is not Phi phi
            || !block.Phis.Contains(phi) || UseIndex.Original(phi.Operands[block.Predecessors.IndexOf(way[^2])]) is not Constant decided)
        {
            return block.Successors;
        }

        int target = block.Terminator is Switch choice ? choice.Cases.ToList().IndexOf(decided.Value) + 1 : decided.Value != 0 ? 0 : 1;
        return [block.Successors[target]];
    }
}
