using Triab.Engine;

namespace Triab.Findings;

/// <summary>The names by which users know the rules and certainties.</summary>
public static class RuleNames
{
    private static readonly string[] Names =
    [
        "null-dereference", "use-after-free", "double-free", "invalid-free", "memory-leak", "use-after-scope", "out-of-bounds",
        "uninitialized-read", "error",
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

    public static Rule? Parse(string name) => Array.IndexOf(Names, name) is >= 0 and int index ? (Rule)index : null;
}
