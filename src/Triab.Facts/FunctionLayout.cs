using Triab.Ir;

namespace Triab.Facts;

/// <summary>A value that is still needed, and the register that holds it.</summary>
public readonly record struct LiveValue(int Register, Definition Definition);

/// <summary>
/// What the executor precomputes for a function. Values share registers when their lives do not overlap,
/// so that copying a state costs what is live and not the size of the function.
/// </summary>
public sealed class FunctionLayout
{
    public const int NoRegister = -1;

    private readonly int[] _registers;
    private readonly Liveness _liveness;
    private readonly LiveValue[]?[] _liveAtBlock;
    private readonly Dictionary<int, LiveValue[]> _liveAfterCall = [];
    private readonly HashSet<int> _fixedSlots = [];
    private readonly Lazy<PostDominators> _postDominators;

    public FunctionLayout(Function function)
    {
        Function = function;
        Order = new BlockOrder(function);
        _postDominators = new(() => new PostDominators(function));
        _registers = new int[function.DefinitionCount];
        Array.Fill(_registers, NoRegister);
        _liveAtBlock = new LiveValue[function.Blocks.Count][];
        _fixedSlots.UnionWith(function.Blocks[0].Body.OfType<StackSlot>().Where(slot => slot.Count is Constant).Select(slot => slot.Id));
        _liveness = new Liveness(function, NeedsRegister);
        AssignRegisters();
    }

    public Function Function { get; }

    public BlockOrder Order { get; }

    public int RegisterCount { get; private set; }

    /// <summary><see cref="NoRegister"/> for a value that nothing uses, and for a stack slot with one address per call.</summary>
    public int RegisterOf(Definition definition) => _registers[definition.Id];

    /// <summary>True for a block that every call runs, if it returns.</summary>
    public bool AlwaysRuns(Block block) => block.Index == 0 || _postDominators.Value.AlwaysLeadsTo(Function.Blocks[0], block);

    public bool IsFixed(StackSlot slot) => _fixedSlots.Contains(slot.Id);

    /// <summary>What is live once the block's phis have their values.</summary>
    public LiveValue[] LiveAt(Block block) => _liveAtBlock[block.Index] ?? [];

    public LiveValue[] LiveAfter(Call call) => _liveAfterCall[call.Id];

    private bool NeedsRegister(Value value) => value is Definition definition && !(definition is StackSlot slot && IsFixed(slot));

    // In SSA form, giving each value any free register in an order that respects dominance is a valid colouring.
    private void AssignRegisters()
    {
        var holders = new List<Definition?>();
        var lastUses = new Dictionary<Definition, int>();
        foreach (int index in new ControlFlowGraph(Function).ReversePostorder())
        {
            Block block = Function.Blocks[index];
            FindLastUses(block, lastUses);
            holders.Clear();
            holders.AddRange(Enumerable.Repeat<Definition?>(null, RegisterCount));
            foreach (Definition value in _liveness.AtStartOf(block))
            {
                if (index == 0)
                {
                    Assign(value, holders);
                }

                holders[_registers[value.Id]] = value;
            }

            foreach (Phi phi in block.Phis.Where(lastUses.ContainsKey))
            {
                Assign(phi, holders);
            }

            _liveAtBlock[index] = Snapshot(holders);
            AssignBody(block, holders, lastUses);
        }
    }

    private void AssignBody(Block block, List<Definition?> holders, Dictionary<Definition, int> lastUses)
    {
        foreach (Instruction instruction in block.Body)
        {
            foreach (Value operand in instruction.Operands)
            {
                if (operand is Definition used && lastUses.TryGetValue(used, out int last) && last == instruction.Id)
                {
                    holders[_registers[used.Id]] = null;
                }
            }

            if (lastUses.ContainsKey(instruction))
            {
                Assign(instruction, holders);
            }

            if (instruction is Call)
            {
                _liveAfterCall[instruction.Id] = Snapshot(holders);
            }
        }
    }

    private void FindLastUses(Block block, Dictionary<Definition, int> lastUses)
    {
        lastUses.Clear();
        foreach (Instruction instruction in block.Body.Append(block.Terminator))
        {
            foreach (Value operand in instruction.Operands)
            {
                if (NeedsRegister(operand))
                {
                    lastUses[(Definition)operand] = instruction.Id;
                }
            }
        }

        foreach (Definition value in _liveness.AtEndOf(block))
        {
            lastUses[value] = int.MaxValue;
        }
    }

    private void Assign(Definition value, List<Definition?> holders)
    {
        int register = holders.IndexOf(null);
        if (register < 0)
        {
            register = RegisterCount++;
            holders.Add(null);
        }

        holders[register] = value;
        _registers[value.Id] = register;
    }

    private static LiveValue[] Snapshot(List<Definition?> holders)
    {
        List<LiveValue> live = [];
        for (int register = 0; register < holders.Count; register++)
        {
            if (holders[register] is Definition value)
            {
                live.Add(new LiveValue(register, value));
            }
        }

        return [.. live];
    }
}
