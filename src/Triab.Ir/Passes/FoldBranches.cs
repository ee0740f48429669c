namespace Triab.Ir.Passes;

/// <summary>Turns a branch or switch on a constant into a jump.</summary>
/// <remarks>It does not look through a <see cref="Copy"/>: a test that the programmer wrote stays visible.</remarks>
internal static class FoldBranches
{
    public static bool Run(Function function)
    {
        bool changed = false;
        foreach (Block block in function.Blocks)
        {
            Block? target = block.Terminator switch
            {
                Branch { Condition: Constant condition } branch => branch.Targets[condition.Value != 0 ? 0 : 1],
                Switch { Selector: Constant selector } choice => TargetOf(choice, selector.Value),
                _ => null,
            };
            if (target is not null)
            {
                Edges.JumpTo(block, target);
                changed = true;
            }
        }

        return changed;
    }

    public static Block TargetOf(Switch choice, long value)
    {
        for (int index = 0; index < choice.Cases.Count; index++)
        {
            if (choice.Cases[index] == value)
            {
                return choice.Targets[index + 1];
            }
        }

        return choice.Targets[0];
    }
}
