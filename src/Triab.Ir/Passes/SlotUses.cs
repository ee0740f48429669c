namespace Triab.Ir.Passes;

/// <summary>Finds the slots that can become SSA values: those only loaded and stored, at one type, while in scope.</summary>
/// <remarks>A <see cref="Copy"/> of a slot's address, which an earlier promotion left, is another name for the slot.</remarks>
internal sealed class SlotUses
{
    /// <summary>Bounds the instructions visited to show that accesses are in scope. Past it, slots stay in memory.</summary>
    private const int ScopeBudget = 20_000_000;

    private readonly Usage?[] _usageOf;
    private int _budget = ScopeBudget;

    public SlotUses(Function function)
    {
        _usageOf = new Usage?[function.DefinitionCount];

        // A slot outside the entry block is new memory each time it is reached.
        foreach (Instruction instruction in function.Blocks[0].Body)
        {
            if (instruction is StackSlot { Count: Constant { Value: 1 } } slot
                && slot.Variable?.Type?.Kind is not (SourceTypeKind.Struct or SourceTypeKind.Union or SourceTypeKind.Array))
            {
                Promotable.Add(_usageOf[slot.Id] = new Usage(slot));
            }
        }

        if (Promotable.Count == 0)
        {
            return;
        }

        foreach (int index in Order = new ControlFlowGraph(function).ReversePostorder())
        {
            Scan(function.Blocks[index]);
        }

        // Phis come last, as their operands may be copies that come later in the order.
        foreach (Phi phi in function.Blocks.SelectMany(block => block.Phis))
        {
            Array.ForEach(phi.Operands, operand => Of(operand)?.StaysInMemory = true);
        }

        foreach (Usage usage in Promotable)
        {
            usage.StaysInMemory = usage.StaysInMemory || MayBeUsedOutOfScope(usage);
        }

        Promotable.RemoveAll(usage => usage.StaysInMemory);
    }

    public List<Usage> Promotable { get; } = [];

    /// <summary>The blocks in reverse postorder, if any slot is promotable.</summary>
    public int[] Order { get; } = [];

    public bool IsPromotable(StackSlot slot) => Of(slot) is not null;

    /// <summary>The promotable slot whose address this is.</summary>
    public Usage? Of(Value address) =>
        address is Instruction { Opcode: Opcode.StackSlot or Opcode.Copy } source && _usageOf[source.Id] is { StaysInMemory: false } usage
            ? usage
            : null;

    private void Scan(Block block)
    {
        for (int position = 0; position <= block.Body.Count; position++)
        {
            Instruction instruction = position < block.Body.Count ? block.Body[position] : block.Terminator;
            for (int index = 0; index < instruction.Operands.Length; index++)
            {
                if (Of(instruction.Operands[index]) is not { } usage)
                {
                    continue;
                }

                switch (instruction)
                {
                    case Load { IsVolatile: false, IsAtomic: false } load:
                        usage.Access(load, load.Type, block);
                        break;
                    case Store { IsVolatile: false, IsAtomic: false } store when index == 0:
                        usage.Access(store, store.Stored.Type, block);
                        usage.Stores++;
                        break;
                    case Copy:
                        _usageOf[instruction.Id] = usage;
                        usage.HasOtherNames = true;
                        break;
                    case ScopeStart:
                        usage.Starts++;
                        usage.LastStart = (block.Index, instruction.Id);
                        break;
                    case ScopeEnd:
                        usage.Ends.Add((block, position));
                        break;
                    default:
                        usage.StaysInMemory = true;
                        break;
                }
            }
        }
    }

    /// <summary>Looks for a path from an end of the scope to an access, on which the scope does not start again.</summary>
    /// <remarks>
    /// With a single start, a copy of the address that dominates an access was made since that start, so it is not left over
    /// from an earlier round of a loop. With several starts that does not follow.
    /// </remarks>
    private bool MayBeUsedOutOfScope(Usage usage)
    {
        if (usage.Ends.Count == 0 || !usage.HasOtherNames)
        {
            return false;
        }

        if (usage.Starts > 1)
        {
            return true;
        }

        var seen = new HashSet<Block>();
        var work = new Stack<(Block Block, int Position)>(usage.Ends);
        while (work.TryPop(out var next))
        {
            _budget -= next.Block.Body.Count + 1;
            int found = next.Block.Body.FindIndex(next.Position, instruction =>
                instruction is Load or Store or ScopeStart && Of(instruction.Operands[0]) == usage);
            if (_budget < 0 || (found >= 0 && next.Block.Body[found] is not ScopeStart))
            {
                return true;
            }

            foreach (Block target in found < 0 ? next.Block.Successors.Where(seen.Add) : [])
            {
                work.Push((target, 0));
            }
        }

        return false;
    }

    internal sealed class Usage(StackSlot slot)
    {
        public StackSlot Slot { get; } = slot;

        /// <summary>The type of every access; void if there is none.</summary>
        public IrType Type { get; private set; }

        public bool StaysInMemory { get; set; }

        public bool HasOtherNames { get; set; }

        /// <summary>The function returns what is loaded from the slot.</summary>
        public bool HoldsResult { get; private set; }

        public int Stores { get; set; }

        public int Starts { get; set; }

        /// <summary>With no marker, the scope starts with the function.</summary>
        public (int Block, int Id) LastStart { get; set; } = (ControlFlowGraph.Entry, -1);

        public List<(Block Block, int Position)> Ends { get; } = [];

        public void Access(Instruction access, IrType type, Block block)
        {
            StaysInMemory |= (Type != IrType.Void && Type != type) || !Covers(type);
            HoldsResult |= block.Terminator is Return exit && exit.Result == access;
            Type = type;
        }

        /// <summary>An 80-bit float has padding after it. Any other partial access is a matter for the analysis.</summary>
        private bool Covers(IrType type) =>
            type.Bytes == Slot.ElementBytes || (type.Kind == TypeKind.Float && type.Bits == 80 && Slot.ElementBytes > 10);
    }
}
