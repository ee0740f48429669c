using System.Collections.Immutable;

namespace Triab.Logic.Separation;

/// <summary>
/// A heap under the assumptions of one case of a proof, with its equalities solved. Once every segment is known to be empty or
/// not, it is satisfiable exactly if it has no conflict: give each class of equal variables a far-off place of its own.
/// </summary>
internal sealed record HeapCase
{
    private const long NullPage = 4096;

    /// <summary>Each variable that is not the lowest of its class, in terms of the lowest. Never changed once it is set.</summary>
    private Dictionary<int, HeapTerm> _solved = [];

    public HeapCase(SymbolicHeap heap, ListMeaning meaning)
    {
        (Meaning, Atoms) = (meaning, heap.Atoms);
        Distinct = heap.Facts.RemoveAll(fact => fact.IsEqual);
        foreach (PureFact fact in heap.Facts.Where(fact => fact.IsEqual))
        {
            Solve(fact);
        }
    }

    [Flags]
    private enum Layers
    {
        Cells = 1,
        Blocks = 2,
    }

    public ListMeaning Meaning { get; }

    /// <summary>A segment found to be empty is gone, and one found not to be is marked so.</summary>
    public ImmutableArray<SpatialAtom> Atoms { get; init; }

    public ImmutableArray<PureFact> Distinct { get; private set; }

    /// <summary>The facts added to the heap's own.</summary>
    public ImmutableList<PureFact> Assumed { get; private init; } = [];

    public IEnumerable<int> UndecidedSegments =>
        Enumerable.Range(0, Atoms.Length).Where(index => Atoms[index] is Segment { IsNonEmpty: false });

    public HeapTerm Normalize(HeapTerm term) => term.Substitute(_solved);

    public bool AreEqual(HeapTerm left, HeapTerm right) => Normalize(left) == Normalize(right);

    public bool AreDistinct(HeapTerm left, HeapTerm right) => Assume(PureFact.Equal(left, right)).HasConflict();

    public bool Proves(PureFact fact) => fact.IsEqual ? AreEqual(fact.Left, fact.Right) : AreDistinct(fact.Left, fact.Right);

    /// <summary>
    /// Whether <paramref name="address"/> is provably one of the <paramref name="bytes"/> from <paramref name="start"/> on.
    /// </summary>
    public bool IsWithin(HeapTerm address, HeapTerm start, long bytes) => Covers(Normalize(start), bytes, Normalize(address));

    /// <summary>Whether an address is provably none of a segment's nodes, because it is null or is taken by something else.</summary>
    public bool IsOutside(HeapTerm address, int segmentIndex)
    {
        IEnumerable<SpatialAtom> node = ((Segment)Atoms[segmentIndex]).Shape.NodeAt(address, next: default);
        return (this with { Atoms = Atoms.RemoveAt(segmentIndex).AddRange(node) }).HasConflict();
    }

    public HeapCase Assume(params ReadOnlySpan<PureFact> facts)
    {
        HeapCase result = this with { Assumed = Assumed.AddRange(facts.ToArray()) };
        result._solved = new(_solved);
        foreach (PureFact fact in facts)
        {
            if (fact.IsEqual)
            {
                result.Solve(fact);
            }
            else
            {
                result.Distinct = result.Distinct.Add(fact);
            }
        }

        return result;
    }

    public HeapCase AssumeEmpty(int index) => Assume(((Segment)Atoms[index]).EmptyFacts) with { Atoms = Atoms.RemoveAt(index) };

    public HeapCase AssumeNonEmpty(int index) =>
        this with { Atoms = Atoms.SetItem(index, (Segment)Atoms[index] with { IsNonEmpty = true }) };

    /// <summary>Takes the first or last node out of a non-empty segment. <paramref name="fresh"/> names its neighbour within.</summary>
    public HeapCase Unfold(int index, bool atBack, HeapTerm fresh)
    {
        var whole = (Segment)Atoms[index];
        HeapTerm node = atBack ? whole.Last : whole.Address;
        Segment rest = atBack
            ? whole with { End = node, Last = fresh, IsNonEmpty = false }
            : whole.After(whole with { End = fresh, Last = node });
        IEnumerable<SpatialAtom> atoms = whole.Shape.NodeAt(node, atBack ? whole.End : fresh, atBack ? fresh : whole.Previous);
        return Assume([.. EndFacts(whole)]) with { Atoms = Atoms.SetItem(index, rest).AddRange(atoms) };
    }

    /// <summary>Decides each segment for which one way has a conflict. Null if the case is contradictory.</summary>
    public HeapCase? Propagate(Budget budget)
    {
        HeapCase current = this;
        for (HeapCase? before = null; !ReferenceEquals(before, current);)
        {
            before = current;
            if (current.HasConflict())
            {
                return null;
            }

            foreach (int index in before.UndecidedSegments.Reverse())
            {
                if (!budget.Spend(Atoms.Length))
                {
                    return current;
                }

                (HeapCase empty, HeapCase nonEmpty) = (current.AssumeEmpty(index), current.AssumeNonEmpty(index));
                current = nonEmpty.HasConflict() ? empty : empty.HasConflict() ? nonEmpty : current;
            }
        }

        return current;
    }

    /// <summary>True as well if the budget runs out.</summary>
    public bool IsSatisfiable(Budget budget)
    {
        Stack<HeapCase> pending = new([this]);
        while (pending.TryPop(out HeapCase? candidate))
        {
            if (candidate.Propagate(budget) is not { } known)
            {
                continue;
            }

            int index = known.UndecidedSegments.FirstOrDefault(-1);
            if (index < 0 || budget.IsSpent)
            {
                return true;
            }

            pending.Push(known.AssumeEmpty(index));
            pending.Push(known.AssumeNonEmpty(index));
        }

        return false;
    }

    public bool HasConflict()
    {
        foreach (PureFact fact in Distinct)
        {
            if (AreEqual(fact.Left, fact.Right))
            {
                return true;
            }
        }

        List<Footprint> taken = [new(HeapTerm.Constant(-NullPage), 2 * NullPage, Layers.Cells | Layers.Blocks, Owner: -1)];
        for (int owner = 0; owner < Atoms.Length; owner++)
        {
            if (!TryTake(taken, Atoms[owner], owner))
            {
                return true;
            }
        }

        return false;
    }

    private static bool Covers(HeapTerm start, long bytes, HeapTerm address) =>
        start.Variable == address.Variable && (ulong)(address.Offset - start.Offset) < (ulong)bytes;

    private bool TryTake(List<Footprint> taken, SpatialAtom atom, int owner)
    {
        if (atom is Segment segment)
        {
            // The first and the last node may be one, which is why footprints of one owner never clash.
            return !segment.IsNonEmpty || segment.OuterNodes.All(node => (Meaning == ListMeaning.Lax || !AreEqual(node, segment.End))
                && segment.Shape.NodeAt(node, next: default).All(part => TryTake(taken, part, owner)));
        }

        (long bytes, Layers layers) = atom switch
        {
            PointsTo cell => (cell.Bytes, Layers.Cells),
            Allocation block => (Math.Max(block.Bytes, 1), Layers.Blocks),
            _ => (Math.Max(((Freed)atom).Bytes, 1), Layers.Cells | Layers.Blocks),
        };
        HeapTerm start = Normalize(atom.Address);
        foreach (Footprint other in taken)
        {
            bool overlaps = Covers(start, bytes, other.Start) || Covers(other.Start, other.Bytes, start);
            if (overlaps && other.Owner != owner && (other.Layers & layers) != 0)
            {
                return false;
            }
        }

        taken.Add(new(start, bytes, layers, owner));
        return true;
    }

    /// <summary>What the meaning adds about a non-empty segment's end, and would be lost by unfolding it.</summary>
    private IEnumerable<PureFact> EndFacts(Segment segment) =>
        Meaning == ListMeaning.Lax ? [] : segment.OuterNodes.Select(node => PureFact.Distinct(node, segment.End));

    private void Solve(PureFact equality)
    {
        (HeapTerm low, HeapTerm high) = (Normalize(equality.Left), Normalize(equality.Right));
        (low, high) = low.Variable <= high.Variable ? (low, high) : (high, low);
        if (low.Variable == high.Variable)
        {
            Distinct = low == high ? Distinct : Distinct.Add(PureFact.Distinct(low, low));
            return;
        }

        HeapTerm value = low - high.Offset;
        foreach ((int variable, HeapTerm term) in _solved.Where(entry => entry.Value.Variable == high.Variable).ToArray())
        {
            _solved[variable] = value + term.Offset;
        }

        _solved[high.Variable] = value;
    }

    private readonly record struct Footprint(HeapTerm Start, long Bytes, Layers Layers, int Owner);
}
