using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>The lives of stack blocks, where a proof knows more of them than the executor does.</summary>
internal static class StackScopes
{
    /// <summary>True for an array of variable length, which has a new address each time that it is declared.</summary>
    public static bool IsVariable(Executor executor, Term address)
    {
        Activation? owner = executor.Current;
        while (owner is not null && !owner.StackBlocks.Contains(address))
        {
            owner = owner.Caller;
        }

        return address is Variable { Meaning: StackSlot slot } && owner?.Layout.IsFixed(slot) == false;
    }

    public static void Declare(Exploration paths, State state, StackSlot slot, List<State> results)
    {
        Term count = paths.ValueOf(state, slot.Count);
        long most = Math.Min(Chunk.LargestBlock, paths.Terms.ValidPointers.Max) / Math.Max(slot.ElementBytes, 1);
        Term isFit = paths.Terms.In(count, ValueSet.Between(0, Math.Min(most, int.MaxValue)));
        if (paths.Require(state, isFit, slot, EndKind.Unknown, "the length of the array may be negative or huge")
            && paths.Executor.Perform(state, slot))
        {
            state.Put(paths.Memory.ObjectAt(state, paths.Executor.Current.StackBlocks[^1]));
            results.Add(state);
        }
    }

    /// <summary>Ends the arrays of variable length that were declared since the stack's depth was saved.</summary>
    public static void Restore(Exploration paths, State state, Value saved)
    {
        Activation current = paths.Executor.Current;
        while (saved is Copy copy)
        {
            saved = copy.Source;
        }

        List<Instruction> order = [.. current.Layout.Order.Blocks.SelectMany(block => block.Body)];
        int first = saved is Call save ? order.IndexOf(save) : 0;
        paths.Executor.Steps += order.Count / 8;
        foreach (Variable address in current.StackBlocks)
        {
            if (address.Meaning is StackSlot slot && !current.Layout.IsFixed(slot) && state.Objects.Find(address) is MemoryObject block
                && order.IndexOf(slot) >= first)
            {
                state.Put(block with { Lifetime = Lifetime.OutOfScope, Backing = address, Cells = [] });
            }
        }
    }
}
