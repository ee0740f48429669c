using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Facts.Library;

namespace Triab.Findings;

/// <summary>The names by which users know the rules and certainties.</summary>
public static class RuleNames
{
    private static readonly string[] Names =
    [
        "null-dereference", "use-after-free", "double-free", "invalid-free", "memory-leak", "use-after-scope", "out-of-bounds",
        "uninitialized-read", "error", "resource-leak", "use-after-close", "lock-misuse", "use-after-move",
    ];

    /// <summary>In the order of <see cref="Rule"/>.</summary>
    public static IReadOnlyList<string> All => Names;

    public static string Name(this Rule rule) => Names[(int)rule];

    public static string Name(this Certainty certainty) => certainty switch
    {
        Certainty.Certain => "certain",
        Certainty.Conditional => "conditional",
        _ => "latent",
    };

    /// <summary>The rule under which a fault is reported. The engine treats a handle as a block, and a reference as a lock.</summary>
    public static Rule RuleOf(Fault fault) => fault.Rule switch
    {
        Rule.MemoryLeak when Families.IsHandle(fault.Block?.Family) => Rule.ResourceLeak,
        Rule.UseAfterFree or Rule.DoubleFree when Families.IsHandle(fault.Block?.Family) => Rule.UseAfterClose,
        Rule.LockMisuse when fault.Hold is { IsLock: false } => Rule.MemoryLeak,
        _ => fault.Rule,
    };

    public static Rule? Parse(string name) => Array.IndexOf(Names, name) is >= 0 and int index ? (Rule)index : null;
}
