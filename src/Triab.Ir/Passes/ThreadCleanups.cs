namespace Triab.Ir.Passes;

/// <summary>Gives each way out of a scope its own copy of the scope's end, so that paths do not meet only to part again.</summary>
/// <remarks>
/// <code>
/// exit:    store 2, dest; jump cleanup                  exit: store 2, dest; scope_end x; jump after
/// cleanup: scope_end x; d = load dest           =>
///          switch d [2: after] ...
/// </code>
/// Only blocks that define nothing else are passed, so no value loses its definition. A cleanup with a destructor keeps its switch.
/// </remarks>
internal static class ThreadCleanups
{
    /// <summary>Bounds the blocks passed, and the markers copied, for one exit.</summary>
    private const int Budget = 512;

    public static bool Run(Function function)
    {
        if (!function.Blocks.Exists(block => Selector(block) is not null))
        {
            return false;
        }

        int[] uses = new int[function.DefinitionCount];
        foreach (Block block in function.Blocks)
        {
            foreach (Instruction instruction in new BlockWalk(block))
            {
                foreach (Value operand in instruction.Operands)
                {
                    if (operand is Load load)
                    {
                        uses[load.Id]++;
                    }
                }
            }
        }

        var slots = new SlotUses(function);
        bool changed = false;
        foreach (Block block in function.Blocks)
        {
            if (block.Terminator is Jump
                && block.Body.FindLast(instruction => instruction is Store) is Store { Address: StackSlot slot, Stored: Constant value }
                && slot.Variable is null && slots.IsPromotable(slot))
            {
                changed |= Thread(block, slot, value.Value, uses);
            }
        }

        return changed;
    }

    private static Load? Selector(Block block) =>
        block.Terminator is Switch { Selector: Load { Address: StackSlot { Variable: null } } load } && block.Body.Contains(load)
            ? load
            : null;

    private static bool Thread(Block exit, StackSlot slot, long value, int[] uses)
    {
        var passed = new List<Instruction>();
        (Block Target, int Markers)? decided = null;
        Block block = exit.Successors[0];
        for (int steps = 0; steps + passed.Count < Budget && block.Phis.Count == 0; steps++)
        {
            Load? selector = Selector(block) is { } load && load.Address == slot && uses[load.Id] == 1 ? load : null;
            bool onlyEndsScopes = block.Body.TrueForAll(instruction => instruction is ScopeEnd || instruction == selector);
            if (!onlyEndsScopes || (selector is null && block.Terminator is not Jump))
            {
                break;
            }

            passed.AddRange(block.Body.Where(instruction => instruction != selector));
            block = block.Terminator is Switch choice ? FoldBranches.TargetOf(choice, value) : block.Successors[0];
            if (selector is not null && block.Phis.Count == 0)
            {
                decided = (block, passed.Count);
            }
        }

        if (decided is not var (target, markers))
        {
            return false;
        }

        exit.Body.AddRange(
            passed.Take(markers).Select(end => new ScopeEnd(((ScopeEnd)end).Slot) { Location = end.Location, InputLine = end.InputLine }));
        Edges.JumpTo(exit, target);
        return true;
    }
}
