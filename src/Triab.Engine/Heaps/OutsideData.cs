using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>
/// Tells the values that the program's user chooses: what a read gave, the environment and the command line. Such a value can be
/// anything that the path's tests allow, while an unknown one may be bound by an invariant that is out of sight.
/// </summary>
public sealed class OutsideData
{
    /// <summary><c>argc</c> and <c>argv</c>, where the function under analysis is <c>main</c>.</summary>
    public HashSet<Term> CommandLine { get; } = [];

    public bool Includes(Term leaf) => ReceiptOf(leaf) is not null || (!leaf.IsPointer && CommandLine.Contains(leaf))
        || (leaf is Content text && SourceOf(text) is Content word && SourceOf(word) is Term holder
            && (CommandLine.Contains(holder) || holder is Variable { Meaning: Global { Name: "optarg", IsDefined: false } }));

    /// <summary>The call that brought a variable, or the bytes of a content, into the program.</summary>
    public static Event? ReceiptOf(Term leaf) =>
        (leaf is Content content ? SourceOf(content) : leaf) is Variable { Meaning: Event { Innermost.Kind: EventKind.Received } received }
            ? received
            : null;

    /// <summary>The first such call among those of a term's leaves.</summary>
    public static Event? ReceiptIn(Term term)
    {
        List<Term> leaves = [];
        term.CollectLeaves(leaves);
        return leaves.Select(ReceiptOf).FirstOrDefault(received => received is not null);
    }

    /// <summary>The pointer, or the source of a span, that a content was read through.</summary>
    public static Term? SourceOf(Content content) => Memory.BaseOf(content.Address);
}
