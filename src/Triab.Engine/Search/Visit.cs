using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Search;

/// <summary>An instruction that a single path has come to, newest first. Forks share it. A trace is told from these.</summary>
public sealed class Visit
{
    public Visit(Walk walk)
    {
        (Previous, Activation, Block, Instruction) = (walk.State.LastVisit, walk.Frame.Activation, walk.Block, walk.Instruction);
        (Time, Objects) = (Step.TimeOf(walk.State.History), walk.State.Objects);
        (Value, Address) = Instruction switch
        {
            Store store => (Peek(walk, store.Stored), Peek(walk, store.Address)),
            Load load => (null, Peek(walk, load.Address)),
            Copy or Branch or Switch or Return { Result: not null } => (Peek(walk, Instruction.Operands[0]), null),
            _ => (null, null),
        };
        Ending = Instruction is ScopeEnd end && Peek(walk, end.Slot) is Term local ? walk.State.Objects.Find(local) : null;
    }

    public Visit? Previous { get; }

    public Activation Activation { get; }

    public Block Block { get; }

    public Instruction Instruction { get; }

    /// <summary>The length of the path's history before the instruction.</summary>
    public int Time { get; }

    /// <summary>The memory before the instruction.</summary>
    public TermMap<MemoryObject> Objects { get; }

    /// <summary>What is assigned, stored, branched on or returned, unless that is a constant.</summary>
    public Term? Value { get; }

    /// <summary>Where a load or store goes, unless that is a global.</summary>
    public Term? Address { get; }

    /// <summary>The local whose scope ends here, with what it holds.</summary>
    public MemoryObject? Ending { get; }

    // Evaluating an operand can make new terms, and looking on must not change the path.
    private static Term? Peek(Walk walk, Value operand)
    {
        Activation activation = walk.Frame.Activation;
        return operand switch
        {
            StackSlot slot when activation.Layout.IsFixed(slot) => activation.Locals.GetValueOrDefault(slot),
            Definition definition when activation.Layout.RegisterOf(definition) is not FunctionLayout.NoRegister and int register =>
                walk.State[register],
            _ => null,
        };
    }
}
