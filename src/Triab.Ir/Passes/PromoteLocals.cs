using Triab.Graphs;

namespace Triab.Ir.Passes;

/// <summary>Turns stack slots into SSA values.</summary>
/// <remarks>
/// <code>
/// x = slot; scope_start x; store v, x; a = load x; use a      =>      c = copy v (x); use c
/// </code>
/// A read of a source variable sees a <see cref="Copy"/>, a <see cref="Phi"/> or an <see cref="Undefined"/> that names it.
/// Temporaries leave no copy, except where that keeps the line of a <c>return</c> or the fact that a slot's address was stored.
/// </remarks>
internal sealed class PromoteLocals
{
    private readonly Function _function;
    private readonly SlotUses _slots;
    private readonly SsaBuilder _builder = new();
    private readonly List<Value> _definitions = [];
    private readonly Dictionary<int, Phi> _phis = [];
    private readonly Dictionary<int, SlotUses.Usage> _variables;
    private readonly Dictionary<int, Undefined> _undefined = [];
    private readonly DominatorTree _dominators;

    /// <summary>
    /// Most variables are assigned once. The reads which that store dominates need no search,
    /// which would cost time and memory for each block in between.
    /// </summary>
    private readonly Dictionary<int, (int Block, SsaValue Value)> _soleStores = [];

    /// <summary>By the id of each load that was removed. A variable is known by the id of its slot.</summary>
    private readonly (SlotUses.Usage? Variable, SsaValue Value)[] _reads;

    private PromoteLocals(Function function, SlotUses slots)
    {
        _function = function;
        _slots = slots;
        _dominators = new ControlFlowGraph(function).Dominators();
        _variables = slots.Promotable.ToDictionary(usage => usage.Slot.Id);
        _reads = new (SlotUses.Usage?, SsaValue)[function.DefinitionCount];
    }

    public static bool Run(Function function)
    {
        var slots = new SlotUses(function);
        if (slots.Promotable.Count == 0)
        {
            return false;
        }

        var pass = new PromoteLocals(function, slots);
        pass.TranslateBlocks();
        pass.PlacePhis();
        Operands.Replace(function, pass.Resolve);
        return true;
    }

    private void TranslateBlocks()
    {
        List<Block> blocks = _function.Blocks;
        blocks.ForEach(_ => _builder.AddBlock());
        foreach (Block block in blocks)
        {
            foreach (Block source in block.Predecessors)
            {
                _builder.AddEdge(source.Index, block.Index);
            }
        }

        int[] waiting = [.. blocks.Select(block => block.Predecessors.Count)];
        _builder.Seal(ControlFlowGraph.Entry);
        foreach (int index in _slots.Order)
        {
            List<Instruction> body = blocks[index].Body;
            int kept = 0;
            for (int position = 0; position < body.Count; position++)
            {
                if (Translate(body[position], index) is { } instruction)
                {
                    body[kept++] = instruction;
                }
            }

            body.RemoveRange(kept, body.Count - kept);
            body.TrimExcess();
            foreach (Block target in blocks[index].Successors)
            {
                if (--waiting[target.Index] == 0)
                {
                    _builder.Seal(target.Index);
                }
            }
        }
    }

    /// <summary>Returns what takes the instruction's place, if anything does.</summary>
    private Instruction? Translate(Instruction instruction, int block)
    {
        Value? address = instruction.Opcode switch
        {
            Opcode.StackSlot => instruction,
            Opcode.Load or Opcode.Store or Opcode.Copy or Opcode.ScopeStart or Opcode.ScopeEnd => instruction.Operands[0],
            _ => null,
        };
        if (address is null || _slots.Of(address) is not { } usage)
        {
            return instruction;
        }

        int variable = usage.Slot.Id;
        switch (instruction)
        {
            case Load:
                bool isSettled = _soleStores.TryGetValue(variable, out var sole) && _dominators.Dominates(sole.Block, block);
                _reads[instruction.Id] = (usage, isSettled ? sole.Value : _builder.Read(variable, block));
                return null;
            case Store store:
                Copy? copy = usage.Slot.Variable is not null || usage.HoldsResult || store.Stored is StackSlot
                    ? new Copy(store.Stored, usage.Slot.Variable) { Location = store.Location, InputLine = store.InputLine }
                    : null;
                Write(usage, store, block, copy ?? store.Stored);
                return copy;
            case ScopeStart:
                _builder.Write(variable, block, SsaValue.Undefined);
                return null;
            default:
                return null;
        }
    }

    private void Write(SlotUses.Usage usage, Store store, int block, Value stored)
    {
        var value = SsaValue.Definition(_definitions.Count);
        _definitions.Add(stored);
        _builder.Write(usage.Slot.Id, block, value);
        (int startBlock, int startId) = usage.LastStart;
        bool followsStart = startBlock == block ? startId < store.Id : _dominators.Dominates(startBlock, block);
        if (usage is { Stores: 1, Starts: <= 1 } && followsStart)
        {
            _soleStores[usage.Slot.Id] = (block, value);
        }
    }

    private void PlacePhis()
    {
        IReadOnlyList<SsaPhi> needed = _builder.Finish();
        foreach (SsaPhi phi in needed.OrderBy(phi => phi.Variable))
        {
            SlotUses.Usage usage = _variables[phi.Variable];
            Block block = _function.Blocks[phi.Block];
            SourceLocation location = (block.Body.Count > 0 ? block.Body[0] : block.Terminator).Location;
            block.Phis.Add(_phis[phi.Value.Index] = new Phi(usage.Type, [], usage.Slot.Variable) { Location = location });
        }

        foreach (SsaPhi phi in needed)
        {
            SlotUses.Usage usage = _variables[phi.Variable];
            _phis[phi.Value.Index].Operands = [.. phi.Operands.Select(operand => ValueOf(usage, operand))];
        }
    }

    /// <summary>A temporary may hold what was loaded from another promoted slot, so this can take several steps.</summary>
    private Value Resolve(Value value)
    {
        while (value is Load load && _reads[load.Id] is ({ } usage, var read))
        {
            value = ValueOf(usage, _builder.Resolve(read));
        }

        return value;
    }

    private Value ValueOf(SlotUses.Usage usage, SsaValue value)
    {
        if (value != SsaValue.Undefined)
        {
            return value.IsPhi ? _phis[value.Index] : _definitions[value.Index];
        }

        if (!_undefined.TryGetValue(usage.Slot.Id, out Undefined? undefined))
        {
            _undefined[usage.Slot.Id] = undefined = new Undefined(usage.Type, usage.Slot.Variable);
        }

        return undefined;
    }
}
