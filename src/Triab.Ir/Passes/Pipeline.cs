namespace Triab.Ir.Passes;

/// <summary>Runs the passes that turn what a reader gives into the form that the analyses expect.</summary>
public static class Pipeline
{
    /// <summary>Each pass takes a numbered function, leaves it in valid SSA form, and tells whether it changed anything.</summary>
    /// <remarks>
    /// Cleanups are threaded while locals are still in memory, where an edge can move without any phi to repair.
    /// SSA construction needs every block to be reachable.
    /// </remarks>
    private static readonly Pass[] Passes =
    [
        new("threading cleanups", ThreadCleanups.Run, Repeats: false),
        new("folding branches", FoldBranches.Run, Repeats: true),
        new("removing unreachable blocks", RemoveUnreachableBlocks.Run, Repeats: true),
        new("promoting locals", PromoteLocals.Run, Repeats: true),
        new("removing redundant phis", RemoveRedundantPhis.Run, Repeats: true),
    ];

    /// <summary>Afterwards every block is reachable, and locals whose address is not needed are values in minimal SSA form.</summary>
    public static void PrepareForAnalysis(Module module)
    {
        foreach (Function function in module.Functions)
        {
            if (function.IsDefined)
            {
                FaultBarrier.Run(function, "building SSA form", () => Prepare(function, afterChange: null));
            }
        }
    }

    /// <summary>Puts a module in SSA form by the passes that leave each reachable block and edge as it is.</summary>
    public static void PrepareForRewriting(Module module)
    {
        foreach (Function function in module.Functions.Where(function => function.IsDefined))
        {
            RemoveUnreachableBlocks.Run(function);
            do
            {
                function.Renumber();
            }
            while (PromoteLocals.Run(function));
        }
    }

    /// <summary>Repeats until nothing changes. That ends, as each change removes a slot, a phi, an edge or a block.</summary>
    internal static void Prepare(Function function, Action<string>? afterChange)
    {
        function.Renumber();
        for (bool isFirst = true, changed = true; changed; isFirst = false)
        {
            changed = false;
            foreach (Pass pass in Passes)
            {
                if ((isFirst || pass.Repeats) && pass.Run(function))
                {
                    changed = true;
                    function.Renumber();
                    afterChange?.Invoke(pass.Name);
                }
            }
        }
    }

    private sealed record Pass(string Name, Func<Function, bool> Run, bool Repeats);
}
