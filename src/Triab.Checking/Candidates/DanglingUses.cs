using Triab.Checking.Ranking;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Checking.Candidates;

/// <summary>
/// The instructions that may use a freed pointer, by the function's graph alone. A join forgets a block that only one side has
/// freed, so these stand in for the faults that the merged paths can no longer show. Only an exact path makes one a finding.
/// </summary>
internal sealed class DanglingUses
{
    private const int MostUses = 2;

    private readonly Event _freed;
    private readonly Value _pointer;

    /// <summary>Where the pointer was read from. Among the dangling values, it means that the place still holds the pointer.</summary>
    private readonly Value? _place;

    private readonly Dictionary<Block, HashSet<Value>> _onEntry = [];
    private readonly Queue<Block> _pending = [];
    private readonly List<(Instruction At, Value Pointer)> _found = [];

    private DanglingUses(Event freed, Value pointer)
    {
        (_freed, _pointer) = (freed, UseIndex.Original(pointer));
        _place = (_pointer as Load)?.Address;
    }

    /// <summary>The nearest ones after a free, each with its operand.</summary>
    public static List<(Instruction At, Value Pointer)> After(ControlFlow flow, Event freed)
    {
        if (freed.Subject is not Definition pointer)
        {
            return [];
        }

        var uses = new DanglingUses(freed, pointer);
        uses.Search(flow.BlockOf(freed.At));
        return uses._found;
    }

    private void Search(Block start)
    {
        Run(start, start.Body.IndexOf(_freed.At) + 1, _place is null ? [_pointer] : [_pointer, _place]);
        while (_found.Count < MostUses && _pending.TryDequeue(out Block? block))
        {
            Run(block, 0, [.. _onEntry[block]]);
        }
    }

    private void Run(Block block, int first, HashSet<Value> dangling)
    {
        foreach (Instruction instruction in block.Body.Skip(first))
        {
            if (OperandsUsed(instruction).FirstOrDefault(operand => Dangles(operand, dangling)) is Value used)
            {
                _found.AddRange(_found.Exists(known => known.At == instruction) ? [] : [(instruction, used)]);
                return;
            }

            bool IsPlace(Value address) => _place is not null && dangling.Contains(_place) && Operands.AreSpeltAlike(address, _place);
            if (instruction is Store store && IsPlace(store.Address))
            {
                dangling.Remove(_place!);
            }

            Define(instruction, instruction is Load load && IsPlace(load.Address), dangling);
        }

        foreach (Block next in block.Successors)
        {
            Enter(next, next.Predecessors.IndexOf(block), dangling);
        }
    }

    private void Enter(Block block, int edge, HashSet<Value> before)
    {
        HashSet<Value> dangling = [.. before];
        block.Phis.ForEach(phi => Define(phi, Dangles(phi.Operands[edge], before), dangling));
        HashSet<Value> known = _onEntry.TryGetValue(block, out HashSet<Value>? old) ? old : _onEntry[block] = [];
        if (!dangling.IsSubsetOf(known))
        {
            known.UnionWith(dangling);
            _pending.Enqueue(block);
        }
    }

    // A loop gives the same instruction a new value, and so moves a place that is reached through it.
    private void Define(Instruction instruction, bool dangles, HashSet<Value> dangling)
    {
        if (dangles)
        {
            dangling.Add(instruction);
        }
        else if (instruction != _place)
        {
            dangling.Remove(instruction);
        }

        if (_place is not null && instruction is Phi or Call && Operands.WebOf(_place).Contains(instruction))
        {
            dangling.Remove(_place);
        }
    }

    private bool Dangles(Value operand, HashSet<Value> dangling)
    {
        while (operand is Offset or Copy or Cast)
        {
            operand = ((Instruction)operand).Operands[0];
        }

        return operand != _place && dangling.Contains(operand);
    }

    private static Value[] OperandsUsed(Instruction instruction) => instruction switch
    {
        Load or Store => [instruction.Operands[0]],
        Call => instruction.Operands[1..],
        _ => [],
    };
}
