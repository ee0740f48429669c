using System.Collections.Immutable;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Contracts;
using Triab.Proving.Invariants;

namespace Triab.Proving.Shapes;

/// <summary>What an exact path keeps beside the executor's state.</summary>
internal sealed record PathNotes
{
    private static readonly PathNotes None = new();

    /// <summary>The demands so far, oldest first.</summary>
    public ImmutableList<Demand> Footprint { get; init; } = [];

    /// <summary>The segments. Their end nodes have addresses, but no objects until they are unfolded.</summary>
    public ImmutableArray<Chunk> Segments { get; init; } = [];

    /// <summary>What each variable stands for that a cell holds in place of a pointer. No register ever gets one.</summary>
    public ImmutableDictionary<Term, Datum> Folded { get; init; } = ImmutableDictionary<Term, Datum>.Empty;

    /// <summary>By block.</summary>
    public ImmutableDictionary<Term, Elements> Arrays { get; init; } = ImmutableDictionary<Term, Elements>.Empty;

    /// <summary>By block.</summary>
    public ImmutableDictionary<Term, Terminators> Terminators { get; init; } = ImmutableDictionary<Term, Terminators>.Empty;

    /// <summary>By block.</summary>
    public ImmutableDictionary<Term, Stepping> Steppings { get; init; } = ImmutableDictionary<Term, Stepping>.Empty;

    /// <summary>Facts that the path condition cannot hold, as its arithmetic wraps.</summary>
    public ImmutableList<Relation> Relations { get; init; } = [];

    /// <summary>The input that the path last took to be null.</summary>
    public Place? NullInput { get; init; }

    /// <summary>
    /// The addresses in the variables of each running call. Even one that is dead keeps its block from leaking at <c>exit</c>.
    /// </summary>
    public ImmutableDictionary<(int Depth, SourceVariable Variable), Term> Held { get; init; } =
        ImmutableDictionary<(int, SourceVariable), Term>.Empty;

    /// <summary>For a freed block, the least id of an address that may be its own again. Any may be that of a block not listed.</summary>
    public ImmutableDictionary<Term, int> FreedWhen { get; init; } = ImmutableDictionary<Term, int>.Empty;

    public static PathNotes Of(State state) => (PathNotes?)state.Notes ?? None;

    /// <summary>With nothing known of memory or of values.</summary>
    public PathNotes Emptied() => None with { NullInput = NullInput };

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

    public PathNotes With(Term block, Elements? elements) => this with { Arrays = Set(Arrays, block, elements) };

    public PathNotes With(Term block, Terminators? zeros) => this with { Terminators = Set(Terminators, block, zeros) };

    public PathNotes With(Term block, Stepping? stepping) => this with { Steppings = Set(Steppings, block, stepping) };

    public PathNotes Without(Term[] blocks) => this with
    {
        Arrays = Arrays.RemoveRange(blocks),
        Terminators = Terminators.RemoveRange(blocks),
        Steppings = Steppings.RemoveRange(blocks),
    };

    public PathNotes Holding(int depth, SourceVariable variable, Term value) => this with
    {
        Held = value.Symbolic is Variable { IsAddress: true }
            ? Held.SetItem((depth, variable), value.Symbolic)
            : Held.Remove((depth, variable)),
    };

    private static ImmutableDictionary<Term, T> Set<T>(ImmutableDictionary<Term, T> map, Term block, T? value)
        where T : class => value is null ? map.Remove(block) : map.SetItem(block, value);
}
