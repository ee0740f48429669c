using System.Collections.Immutable;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>What an exact path keeps beside the executor's state.</summary>
internal sealed record PathNotes
{
    private static readonly PathNotes None = new();

    /// <summary>The demands so far, oldest first.</summary>
    public ImmutableList<Demand> Footprint { get; init; } = [];

    /// <summary>The list segments. Their end nodes have addresses, but no objects until they are unfolded.</summary>
    public ImmutableArray<Chunk> Segments { get; init; } = [];

    /// <summary>
    /// The addresses in the variables of each running call. Even one that is dead keeps its block from leaking at <c>exit</c>.
    /// </summary>
    public ImmutableDictionary<(int Depth, SourceVariable Variable), Term> Held { get; init; } =
        ImmutableDictionary<(int, SourceVariable), Term>.Empty;

    /// <summary>For a freed block, the least id of an address that may be its own again. Any may be that of a block not listed.</summary>
    public ImmutableDictionary<Term, int> FreedWhen { get; init; } = ImmutableDictionary<Term, int>.Empty;

    public static PathNotes Of(State state) => (PathNotes?)state.Notes ?? None;

    public Chunk? SegmentAt(Term address)
    {
        foreach (Chunk segment in Segments)
        {
            if (segment.First == address || segment.Last == address)
            {
                return segment;
            }
        }

        return null;
    }

    public PathNotes Holding(int depth, SourceVariable variable, Term value) => this with
    {
        Held = value.Symbolic is Variable { IsAddress: true }
            ? Held.SetItem((depth, variable), value.Symbolic)
            : Held.Remove((depth, variable)),
    };
}
