using Triab.Ir;

namespace Triab.Facts;

/// <summary>The SSA values that are still needed at the start and the end of each block.</summary>
public sealed class Liveness
{
    private readonly List<Definition>[] _liveIn;

    /// <summary>By block: what the phis of its successors take from it.</summary>
    private readonly List<Definition>?[] _handedOn;

    /// <param name="isTracked">Tells the definitions that are of interest.</param>
    public Liveness(Function function, Predicate<Value> isTracked)
    {
        _liveIn = [.. function.Blocks.Select(_ => new List<Definition>())];
        _handedOn = new List<Definition>?[function.Blocks.Count];
        var homes = new Block?[function.DefinitionCount];
        List<(Definition Value, Block Block)> uses = [];
        foreach (Block block in function.Blocks)
        {
            foreach (Instruction instruction in block.Instructions)
            {
                homes[instruction.Id] = block;
                for (int index = 0; index < instruction.Operands.Length; index++)
                {
                    if (instruction.Operands[index] is not Definition value || !isTracked(value))
                    {
                        continue;
                    }

                    Block user = instruction is Phi ? block.Predecessors[index] : block;
                    if (instruction is Phi)
                    {
                        (_handedOn[user.Index] ??= []).Add(value);
                    }

                    if (homes[value.Id] != user)
                    {
                        uses.Add((value, user));
                    }
                }
            }
        }

        Spread(uses, homes);
    }

    /// <summary>Without the block's own phis, and in the order of their ids.</summary>
    public IReadOnlyList<Definition> AtStartOf(Block block) => _liveIn[block.Index];

    /// <summary>A value may be listed more than once.</summary>
    public IEnumerable<Definition> AtEndOf(Block block) => block.Successors.SelectMany(AtStartOf).Concat(_handedOn[block.Index] ?? []);

    // Walks back from each use to the definition, one value at a time, so that a repeat is always last in a block's list.
    private void Spread(List<(Definition Value, Block Block)> uses, Block?[] homes)
    {
        uses.Sort((left, right) => left.Value.Id.CompareTo(right.Value.Id));
        var pending = new Stack<Block>();
        foreach ((Definition value, Block user) in uses)
        {
            pending.Push(user);
            while (pending.TryPop(out Block? block))
            {
                List<Definition> live = _liveIn[block.Index];
                if (block != homes[value.Id] && (live.Count == 0 || live[^1] != value))
                {
                    live.Add(value);
                    block.Predecessors.ForEach(pending.Push);
                }
            }
        }
    }
}
